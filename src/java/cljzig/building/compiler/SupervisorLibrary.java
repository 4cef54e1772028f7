package cljzig.building.compiler;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Builds {@code resources/zig/supervisor}, once for each cache. */
public final class SupervisorLibrary {
  static final List<String> FILES =
      List.of(
          "Frames.zig",
          "Thread.zig",
          "aborts.zig",
          "children.zig",
          "code.zig",
          "halt.zig",
          "mail.zig",
          "main.zig",
          "posix.zig",
          "signing.zig",
          "system.zig",
          "windows.zig");

  private SupervisorLibrary() {}

  /** Null if it is not cached and there is no Zig, which a baked namespace does without. */
  public static @Nullable Path findOrBuild() {
    // Any release will do, as it speaks only C's ABI, so none is installed for its sake alone.
    ZigVersion usual = ZigVersion.usual();
    Path library = findOrBuild(usual, false);
    for (ZigVersion other : ZigVersion.values()) {
      library = library == null && other != usual ? findOrBuild(other, false) : library;
    }
    return library == null ? findOrBuild(usual, true) : library;
  }

  private static @Nullable Path findOrBuild(ZigVersion version, boolean mayInstall) {
    Recipe recipe = recipe(Target.local(null), version);
    if (recipe == null) {
      return null;
    }
    Cache cache = new Cache();
    var entry = new Cache.Entry("clj-zig-supervisor", recipe.key(), recipe.target().extension());
    Path cached = cache.find(entry);
    Toolchain zig =
        cached == null && (mayInstall || Toolchain.isPresent(version))
            ? Toolchain.getWithoutUnaskedInstall(version)
            : null;
    if (zig == null) {
      return cached;
    }
    return cache.exclusively(
        entry,
        () -> {
          Path built = cache.find(entry);
          return built != null ? built : cache.publish(entry, build(recipe, zig, cache));
        });
  }

  /** Null if an uberjar has dropped the files. */
  static @Nullable Recipe recipe(Target target, ZigVersion version) {
    SortedMap<String, byte[]> files = new TreeMap<>();
    for (String name : FILES) {
      try (InputStream in =
          SupervisorLibrary.class.getModule().getResourceAsStream("zig/supervisor/" + name)) {
        if (in == null) {
          return null;
        }
        files.put(name, in.readAllBytes());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    // A check that failed inside a signal handler would have no call to end.
    Options options =
        Options.of(
            Data.map(
                "zig/optimize", Data.keyword("ReleaseFast"), "zig/version", version.toString()));
    Linkage none = new Linkage(new TreeMap<>(), List.of(), List.of(), List.of(), "");
    return new Recipe("main.zig", files, options, none, target, false);
  }

  private static byte[] build(Recipe recipe, Toolchain zig, Cache cache) {
    ZigBuild.Result result = ZigBuild.run(recipe, zig, cache);
    byte[] library = result.library();
    if (library == null) {
      throw Failure.of("zig/compile-failed", result.stderr()).build();
    }
    return library;
  }
}
