package cljzig.building.compiler;

import cljzig.base.host.Host;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Where Linux keeps C headers and libraries. Zig looks there only for a target that it guessed. */
final class SystemFolders {
  private static final Pattern NIX_HEADERS = Pattern.compile("-i(?:system|dirafter)\\s+(\\S+)");
  private static final Pattern NIX_LIBRARIES = Pattern.compile("(?:^|\\s)-L\\s*(\\S+)");

  private SystemFolders() {}

  /** These come after Zig's own headers, so that the C library's match the target. */
  static List<String> headerFlags() {
    List<String> folders = listed("C_INCLUDE_PATH", "NIX_CFLAGS_COMPILE", NIX_HEADERS);
    folders.addAll(List.of("/usr/local/include", "/usr/include/" + multiarch(), "/usr/include"));
    return existing(folders).stream().flatMap(folder -> Stream.of("-idirafter", folder)).toList();
  }

  static List<String> libraries() {
    List<String> folders = listed("LIBRARY_PATH", "NIX_LDFLAGS", NIX_LIBRARIES);
    for (String prefix : List.of("/usr/local", "/usr", "")) {
      folders.addAll(List.of(prefix + "/lib/" + multiarch(), prefix + "/lib64", prefix + "/lib"));
    }
    return existing(folders);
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

  private static List<String> existing(List<String> folders) {
    return folders.stream()
        .filter(folder -> !folder.isEmpty() && new File(folder).isDirectory())
        .map(folder -> new File(folder).getAbsolutePath())
        .toList();
  }
}
