package cljzig.building.toolchain;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.base.host.Host;
import cljzig.base.host.Notices;
import cljzig.base.host.Settings;
import cljzig.model.options.ZigVersion;
import clojure.lang.ExceptionInfo;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The search for one release under one set of settings: the named Zig, PATH, then the install. */
final class Discovery {
  private static final Map<List<?>, Discovery> BY_SETTINGS = new ConcurrentHashMap<>();

  private final String wanted;
  private final @Nullable String override;
  private final SearchPath searchPath;
  private final InstallPolicy policy;
  private final Installer installer;
  private final Set<Path> passedOver = ConcurrentHashMap.newKeySet();
  private volatile @Nullable Toolchain found;

  Discovery(
      @Nullable String override, SearchPath searchPath, InstallPolicy policy, Installer installer) {
    this.wanted = installer.version();
    this.override = override;
    this.searchPath = searchPath;
    this.policy = policy;
    this.installer = installer;
  }

  static Discovery current(ZigVersion version) {
    String override = Settings.get("zig");
    InstallPolicy policy = InstallPolicy.current();
    Path home = Folders.userCache().resolve("zig").resolve(version.toString());
    return BY_SETTINGS.computeIfAbsent(
        Arrays.asList(override, policy, home),
        settings ->
            new Discovery(
                override, SearchPath.current(), policy, new Installer(version.toString(), home)));
  }

  Toolchain findOrInstall() {
    Toolchain toolchain = find();
    return toolchain != null ? toolchain : install();
  }

  @Nullable Toolchain findOrInstallIfAsked() {
    return policy.namesASource() ? findOrInstall() : find();
  }

  /** What {@code zig version} prints, or null if that fails. */
  static @Nullable String versionOf(Path zig) {
    try {
      var result = Subprocess.run(new ProcessBuilder(zig.toString(), "version"), elapsed -> {});
      return result.exitCode() == 0 ? result.stdout().lines().findFirst().orElse(null) : null;
    } catch (ExceptionInfo e) {
      if (Failure.hasCode(e, "zig-run-failed")) {
        return null;
      }
      throw e;
    }
  }

  @Nullable Toolchain find() {
    Toolchain toolchain = found;
    if (toolchain == null || !SearchPath.isProgram(toolchain.executable())) {
      toolchain = override == null ? null : named(Path.of(override).toAbsolutePath());
      toolchain = toolchain == null ? search() : toolchain;
      found = toolchain;
    }
    return toolchain;
  }

  /** Null if it is the compiler of another release that is supported. */
  private @Nullable Toolchain named(Path zig) {
    String version = SearchPath.isProgram(zig) ? versionOf(zig) : null;
    if (version == null) {
      throw Failure.of(
              "zig-override-invalid",
              Settings.describe("zig") + " names " + zig + ", which is not a Zig executable.")
          .with("clj-zig/path", zig.toString())
          .build();
    }
    ZigVersion release = ZigVersion.near(version);
    if (release != null && !release.toString().equals(wanted)) {
      passOver(zig, version);
      return null;
    }
    if (!version.equals(wanted)) {
      Notices.say(
          "Using Zig %s at %s, as asked; clj-zig is written for %s."
              .formatted(version, zig, wanted));
    }
    return new Toolchain(zig, version);
  }

  private @Nullable Toolchain search() {
    for (Path zig : searchPath.find(Installer.EXECUTABLE)) {
      if (passedOver.contains(zig)) {
        continue;
      }
      String version = versionOf(zig);
      if (wanted.equals(version) && !Releases.of(wanted).isKnownToCrash(zig)) {
        return new Toolchain(zig, wanted);
      }
      passOver(zig, version);
    }
    return installer.isInstalled() ? new Toolchain(installer.executable(), wanted) : null;
  }

  private void passOver(Path zig, @Nullable String version) {
    if (passedOver.add(zig)) {
      Notices.say("Passing over %s, which %s.".formatted(zig, faultOf(version)));
    }
  }

  private String faultOf(@Nullable String version) {
    if (wanted.equals(version)) {
      return "is the build for AArch64, and crashes; clj-zig needs that for x86-64";
    }
    if (ZigVersion.named(version) != null) {
      return "is Zig %s, where %s is wanted. To use it, set :zig/version in zig-deps, or %s"
          .formatted(version, wanted, Settings.describe("zig-version"));
    }
    return (version == null ? "does not run" : "is Zig " + version) + "; clj-zig needs " + wanted;
  }

  private Toolchain install() {
    if (policy == InstallPolicy.NEVER) {
      throw Failure.of(
              "zig-not-found",
              "Found no Zig %s, and %s is \"never\". Put it on PATH, or name it in %s."
                  .formatted(wanted, Settings.describe("install"), Settings.describe("zig")))
          .with("clj-zig/pinned-version", wanted)
          .build();
    }
    installer.install(Releases.of(wanted).sources(policy, Mirrors.own(), Host.os(), Host.arch()));
    Toolchain toolchain = new Toolchain(installer.executable(), wanted);
    found = toolchain;
    return toolchain;
  }
}
