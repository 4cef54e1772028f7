package cljzig.building.compiler;

import cljzig.base.host.Host;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.ZigVersion;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a library is built for.
 *
 * @param triple Zig's name for it, or null for this JVM's own platform, with the machine's headers
 *     and libraries
 * @param cpu Zig's name for the processor
 */
public record Target(String id, @Nullable String triple, String cpu) {
  public static final List<Target> DEFAULTS =
      List.of(
          portable("linux-x86_64", "x86_64-linux-gnu"),
          portable("linux-aarch64", "aarch64-linux-gnu"),
          portable("linux-x86_64-musl", "x86_64-linux-musl"),
          portable("linux-aarch64-musl", "aarch64-linux-musl"),
          portable("macos-x86_64", "x86_64-macos"),
          portable("macos-aarch64", "aarch64-macos"),
          portable("windows-x86_64", "x86_64-windows"),
          portable("windows-aarch64", "aarch64-windows"));

  private static final String OLDEST_GLIBC = ".2.17";
  private static final String NATIVE = "native";
  private static final String V3 = "-v3";

  public static Target portable(String id, @Nullable String triple) {
    return new Target(id, triple, "baseline");
  }

  /** For a library that runs only here. */
  public static Target local(@Nullable String cpu) {
    return new Target(Host.os() + "-" + Host.arch(), null, cpu == null ? NATIVE : cpu);
  }

  /** For a library that runs on any machine of this one's kind. */
  public static Target host() {
    String id = Host.os() + "-" + Host.arch() + (Host.isMusl() ? "-musl" : "");
    for (Target target : DEFAULTS) {
      if (target.id.equals(id)) {
        return target;
      }
    }
    return portable(id, null);
  }

  /** The ids of the baked libraries that run here, the best first. */
  public static List<String> runnable() {
    String id = host().id;
    return Host.supportsX8664V3() ? List.of(id + V3, id) : List.of(id);
  }

  /** This target, and its x86-64-v3 variant where a loader can tell whether that would run. */
  public List<Target> withV3() {
    return id.startsWith("linux-x86_64")
        ? List.of(this, new Target(id + V3, triple, "x86_64_v3"))
        : List.of(this);
  }

  public String extension() {
    return isFor("macos") ? "dylib" : isFor("windows") ? "dll" : "so";
  }

  /** Whether Zig has stack probes here. Windows has its own, always. */
  boolean hasStackCheck() {
    return platform().startsWith("x86") && !isFor("windows");
  }

  boolean hasOwnBackEnd() {
    return platform().startsWith("x86_64") && isFor("linux");
  }

  /** LLVM misplaces the thread-locals of a stripped build here (llvm-project issue 199581). */
  boolean needsSymbolsToLink() {
    return platform().startsWith("aarch64") && isFor("windows");
  }

  /** For the compiler, and for {@code zig cc}. */
  public List<String> arguments(ZigVersion zig) {
    if (triple != null) {
      return List.of("-mcpu=" + cpu, "-target", versioned(triple));
    }
    // Left to itself, Zig goes by its own processor and by the libc of /usr/bin/env.
    boolean misled = cpu.startsWith(NATIVE) && !Toolchain.get(zig).seesOurProcessor();
    List<String> arguments = new ArrayList<>();
    arguments.add("-mcpu=" + (misled ? "baseline" + cpu.substring(NATIVE.length()) : cpu));
    arguments.add("-target");
    if (isFor("linux")) {
      arguments.add(Host.triple());
      arguments.addAll(SystemFolders.headerFlags());
    } else {
      // Only for its own system does Zig look for an SDK.
      arguments.add(isFor("windows") ? Host.triple() : Host.arch() + "-native");
    }
    return arguments;
  }

  /** For {@code zig build}. */
  public List<String> buildOptions() {
    List<String> options = new ArrayList<>();
    if (triple != null) {
      options.add("-Dtarget=" + versioned(triple));
    }
    if (!cpu.equals(NATIVE)) {
      options.add("-Dcpu=" + cpu);
    }
    return options;
  }

  /** Where a link looks, after the user's own folders, for the machine's libraries. */
  public List<String> libraryFolders() {
    return triple == null && isFor("linux") ? SystemFolders.libraries() : List.of();
  }

  /** What tells this target's libraries from another's. */
  public String fingerprint() {
    // A library for macOS needs at least the version that it was built for.
    String system = triple == null && isFor("macos") ? System.getProperty("os.version") : "";
    return platform()
        + system
        + " "
        + cpu
        + (cpu.startsWith(NATIVE) ? " " + Host.cpuFingerprint() : "");
  }

  private static String versioned(String triple) {
    return triple.endsWith("-linux-gnu") ? triple + OLDEST_GLIBC : triple;
  }

  private String platform() {
    return triple == null ? Host.triple() : triple;
  }

  private boolean isFor(String os) {
    return platform().contains("-" + os);
  }
}
