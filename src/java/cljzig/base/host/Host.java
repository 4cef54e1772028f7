package cljzig.base.host;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Locale;

/**
 * The machine that this JVM runs on. Every start-up asks, so nothing here starts a process or uses
 * a regular expression, a stream or a lambda.
 */
public final class Host {
  private static final String OS = osNamed(System.getProperty("os.name", ""));
  private static final String ARCH = archNamed(System.getProperty("os.arch", ""));

  private Host() {}

  /** {@code linux}, {@code macos}, {@code windows}, or else the JVM's name in lower case. */
  public static String os() {
    return OS;
  }

  /** {@code x86_64}, {@code aarch64}, or else the JVM's name in lower case. */
  public static String arch() {
    return ARCH;
  }

  /** Whether this JVM itself runs on musl, whatever other libc the machine has. */
  public static boolean isMusl() {
    return Libc.IS_MUSL;
  }

  /** The id of the baked target that runs here, such as {@code linux-x86_64-musl}. */
  public static String id() {
    return OS + "-" + ARCH + (isMusl() ? "-musl" : "");
  }

  /** Zig's name for this JVM's own platform, with the version of its glibc if it has one. */
  public static String triple() {
    return ARCH + "-" + OS + (OS.equals("linux") ? "-" + Abi.NAME : "");
  }

  /** Text that differs between CPUs of different models or features. */
  public static String cpuFingerprint() {
    return ARCH + "\n" + Cpu.CURRENT.description();
  }

  /** Whether Linux says that x86-64-v3 runs here. Jars of formats 1 and 2 bring no probe. */
  public static boolean supportsX8664V3() {
    return ARCH.equals("x86_64") && Cpu.CURRENT.hasX8664V3();
  }

  /** The extension of a shared library, without its dot. */
  public static String libraryExtension() {
    return switch (OS) {
      case "macos" -> "dylib";
      case "windows" -> "dll";
      default -> "so";
    };
  }

  public static boolean isWindows() {
    return OS.equals("windows");
  }

  static String osNamed(String jvmName) {
    String name = jvmName.toLowerCase(Locale.ROOT);
    if (name.startsWith("mac") || name.equals("darwin")) {
      return "macos";
    }
    return name.startsWith("windows") ? "windows" : name;
  }

  static String archNamed(String jvmName) {
    String name = jvmName.toLowerCase(Locale.ROOT);
    return switch (name) {
      case "amd64", "x64" -> "x86_64";
      case "arm64" -> "aarch64";
      default -> name;
    };
  }

  static boolean mapsMusl(String memoryMaps) {
    return memoryMaps.contains("/ld-musl-") || memoryMaps.contains("/libc.musl-");
  }

  /** Another holder, since only the key of a local build needs the version. */
  private static final class Abi {
    static final String NAME = isMusl() ? "musl" : gnu(Glibc.version());

    private static String gnu(String version) {
      return version.isEmpty() ? "gnu" : "gnu." + version;
    }
  }

  /** A holder, so that only those who ask pay for the reading. */
  private static final class Libc {
    static final boolean IS_MUSL = OS.equals("linux") && mapsMusl(memoryMaps());

    private static String memoryMaps() {
      try (InputStream in = new FileInputStream("/proc/self/maps")) {
        return new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
      } catch (IOException e) {
        return "";
      }
    }
  }
}
