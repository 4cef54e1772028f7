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
 * @param cpuOfC the same, for the C sources of a library that is baked
 */
public record Target(String id, @Nullable String triple, String cpu, String cpuOfC) {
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
  private static final String GNU = "-linux-gnu";

  public Target(String id, @Nullable String triple, String cpu) {
    this(id, triple, cpu, cpu);
  }

  public static Target portable(String id, @Nullable String triple) {
    return new Target(id, triple, "baseline");
  }

  /** For a library that runs only here. */
  public static Target local(@Nullable String cpu) {
    return new Target(Host.os() + "-" + Host.arch(), null, cpu == null ? NATIVE : cpu);
  }

  /** For a library that runs on any machine of this one's kind. */
  public static Target host() {
    String id = Host.id();
    for (Target target : DEFAULTS) {
      if (target.id.equals(id)) {
        return target;
      }
    }
    return portable(id, null);
  }

  public boolean hasVariants() {
    return platform().startsWith("x86_64");
  }

  /** The oldest glibc that its libraries run on; null if it has none, or has this machine's. */
  public @Nullable String glibc() {
    String full = triple == null ? "" : versioned(triple);
    int at = full.indexOf(GNU + ".");
    return at < 0 ? null : full.substring(at + GNU.length() + 1);
  }

  /** The same with that glibc, if it has one and its triple names none. */
  public Target withGlibc(String version) {
    return triple != null && triple.endsWith(GNU)
        ? new Target(id, triple + "." + version, cpu)
        : this;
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
    // For "native", Zig would take the headers and the libc++ of macOS from whatever SDK there is.
    arguments.addAll(List.of("-target", Host.triple()));
    arguments.addAll(SystemFolders.headerFlags());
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
    return triple == null ? SystemFolders.libraries() : List.of();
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
    return triple.endsWith(GNU) ? triple + OLDEST_GLIBC : triple;
  }

  private String platform() {
    return triple == null ? Host.triple() : triple;
  }

  private boolean isFor(String os) {
    return platform().contains("-" + os);
  }
}
