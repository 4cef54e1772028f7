package cljzig.compiler;

import cljzig.toolchain.Host;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a library is built for.
 *
 * @param triple Zig's name for it, or null for this machine with its own headers and libraries
 * @param cpu Zig's name for the processor
 */
public record Target(String id, @Nullable String triple, String cpu) {
  public static final List<Target> DEFAULTS =
      List.of(
          portable("linux-x86_64", "x86_64-linux-gnu"),
          portable("linux-aarch64", "aarch64-linux-gnu"),
          portable("linux-x86_64-musl", "x86_64-linux-musl"),
          portable("macos-x86_64", "x86_64-macos"),
          portable("macos-aarch64", "aarch64-macos"),
          portable("windows-x86_64", "x86_64-windows"),
          portable("windows-aarch64", "aarch64-windows"));

  private static final String OLDEST_GLIBC = ".2.17";
  private static final String V3 = "-v3";

  public static Target portable(String id, @Nullable String triple) {
    return new Target(id, triple, "baseline");
  }

  /** For a library that runs only here. */
  public static Target local(@Nullable String cpu) {
    return new Target(Host.os() + "-" + Host.arch(), null, cpu == null ? "native" : cpu);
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
    return id.contains("macos") ? "dylib" : id.contains("windows") ? "dll" : "so";
  }

  List<String> arguments() {
    List<String> arguments = new ArrayList<>(List.of("-mcpu=" + cpu));
    if (triple != null) {
      arguments.add("-target");
      arguments.add(triple.endsWith("-linux-gnu") ? triple + OLDEST_GLIBC : triple);
    }
    return arguments;
  }

  /** What tells this target's libraries from another's. */
  String fingerprint() {
    String machine = triple == null ? id + (Host.isMusl() ? "-musl" : "") : triple;
    return machine + " " + cpu + (cpu.startsWith("native") ? " " + Host.cpuFingerprint() : "");
  }
}
