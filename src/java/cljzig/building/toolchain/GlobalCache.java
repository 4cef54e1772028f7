package cljzig.building.toolchain;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.base.host.Host;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Zig's own cache. It holds each target's libc, which can take minutes to build again. */
final class GlobalCache {
  private static final String VARIABLE = "ZIG_GLOBAL_CACHE_DIR";

  private GlobalCache() {}

  /** Points a compiler's environment at a temporary cache, if the usual one would fail it. */
  static void ensureWritable(Map<String, String> environment) {
    Path usual = location(environment);
    if (usual != null && canWriteOrCreate(usual.toAbsolutePath())) {
      return;
    }
    Path fallback = Folders.temporary().resolve("zig-global-cache");
    try {
      environment.put(VARIABLE, Folders.createPrivate(fallback).toString());
    } catch (IOException e) {
      throw Failure.of(
              "zig-run-failed",
              "Zig has nowhere to keep its cache (" + e + "). Set " + VARIABLE + " to a folder.")
          .explaining(e)
          .build();
    }
  }

  /** Follows Zig's own search. */
  private static @Nullable Path location(Map<String, String> environment) {
    String chosen = environment.getOrDefault(VARIABLE, "");
    if (!chosen.isEmpty()) {
      return Folders.spelled(chosen);
    }
    String caches =
        environment.getOrDefault(Host.isWindows() ? "LOCALAPPDATA" : "XDG_CACHE_HOME", "");
    if (!caches.isEmpty()) {
      return Folders.spelled(caches + "/zig");
    }
    String home = environment.getOrDefault("HOME", "");
    return home.isEmpty() || Host.isWindows() ? null : Folders.spelled(home + "/.cache/zig");
  }

  private static boolean canWriteOrCreate(Path folder) {
    Path existing = folder;
    while (existing != null && !Files.exists(existing)) {
      existing = existing.getParent();
    }
    return existing != null && Files.isDirectory(existing) && Files.isWritable(existing);
  }
}
