package cljzig.compiler;

import cljzig.toolchain.Host;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Where Linux keeps C headers and libraries. Zig looks there only for a target that it guessed. */
final class SystemFolders {
  private static final Pattern NIX_HEADERS = Pattern.compile("-i(?:system|dirafter)\\s+(\\S+)");
  private static final Pattern NIX_LIBRARIES = Pattern.compile("(?:^|\\s)-L\\s*(\\S+)");

  private SystemFolders() {}

  /** These come after Zig's own headers, so that the C library's match the target. */
  static List<String> headerFlags() {
    List<String> folders = listed("C_INCLUDE_PATH", "NIX_CFLAGS_COMPILE", NIX_HEADERS);
    folders.addAll(List.of("/usr/local/include", "/usr/include/" + multiarch(), "/usr/include"));
    return forEachExisting("-idirafter", folders);
  }

  static List<String> libraryFlags() {
    List<String> folders = listed("LIBRARY_PATH", "NIX_LDFLAGS", NIX_LIBRARIES);
    for (String prefix : List.of("/usr/local", "/usr", "")) {
      folders.addAll(List.of(prefix + "/lib/" + multiarch(), prefix + "/lib64", prefix + "/lib"));
    }
    List<String> flags = forEachExisting("-L", folders);
    flags.add("-feach-lib-rpath");
    return flags;
  }

  private static String multiarch() {
    return Host.arch() + "-linux-" + (Host.isMusl() ? "musl" : "gnu");
  }

  private static List<String> listed(String pathVariable, String nixVariable, Pattern nixFlag) {
    List<String> folders = new ArrayList<>(List.of(variable(pathVariable).split(":", -1)));
    nixFlag.matcher(variable(nixVariable)).results().forEach(flag -> folders.add(flag.group(1)));
    return folders;
  }

  private static String variable(String name) {
    return System.getenv().getOrDefault(name, "");
  }

  private static List<String> forEachExisting(String flag, List<String> folders) {
    List<String> flags = new ArrayList<>();
    for (String folder : folders) {
      if (!folder.isEmpty() && new File(folder).isDirectory()) {
        flags.addAll(List.of(flag, new File(folder).getAbsolutePath()));
      }
    }
    return flags;
  }
}
