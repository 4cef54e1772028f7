package cljzig.building.compiler;

import cljzig.base.host.Host;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Where Linux and macOS keep C headers and libraries. Zig looks there only for a target that it
 * guessed, and on macOS would then build its C++ library against whatever SDK is installed.
 *
 * @param root what absolute paths start from; empty for this machine
 */
record SystemFolders(String os, String arch, Map<String, String> variables, String root) {
  private static final Pattern NIX_HEADERS = Pattern.compile("-i(?:system|dirafter)\\s+(\\S+)");
  private static final Pattern NIX_LIBRARIES = Pattern.compile("(?:^|\\s)-L\\s*(\\S+)");
  private static final String SDK_IN_XCODE = "/Platforms/MacOSX.platform/Developer/SDKs/MacOSX.sdk";

  /** These come after Zig's own headers, so that the C library's match the target. */
  static List<String> headerFlags() {
    return here().headerArguments();
  }

  static List<String> libraries() {
    return here().libraryFolders();
  }

  private static SystemFolders here() {
    return new SystemFolders(Host.os(), Host.arch(), System.getenv(), "");
  }

  List<String> headerArguments() {
    List<String> folders = listed("C_INCLUDE_PATH", "NIX_CFLAGS_COMPILE", NIX_HEADERS);
    List<String> frameworks = new ArrayList<>();
    if (os.equals("macos")) {
      prefixesOfMac().forEach(prefix -> folders.add(prefix + "/include"));
      sdk().forEach(sdk -> frameworks.add(sdk + "/System/Library/Frameworks"));
    } else if (os.equals("linux")) {
      folders.addAll(List.of("/usr/local/include", "/usr/include/" + multiarch(), "/usr/include"));
    }
    List<String> flags = new ArrayList<>();
    existing(folders).forEach(folder -> flags.addAll(List.of("-idirafter", folder)));
    existing(frameworks).forEach(folder -> flags.addAll(List.of("-iframework", folder)));
    return flags;
  }

  List<String> libraryFolders() {
    List<String> folders = listed("LIBRARY_PATH", "NIX_LDFLAGS", NIX_LIBRARIES);
    if (os.equals("macos")) {
      prefixesOfMac().forEach(prefix -> folders.add(prefix + "/lib"));
    } else if (os.equals("linux")) {
      for (String prefix : List.of("/usr/local", "/usr", "")) {
        folders.addAll(List.of(prefix + "/lib/" + multiarch(), prefix + "/lib64", prefix + "/lib"));
      }
    }
    return existing(folders);
  }

  /** Homebrew's, which an editor's environment may not name, and then the SDK's. */
  private List<String> prefixesOfMac() {
    List<String> prefixes = new ArrayList<>(List.of(variable("HOMEBREW_PREFIX")));
    prefixes.add(arch.equals("aarch64") ? "/opt/homebrew" : "");
    prefixes.add("/usr/local");
    sdk().forEach(sdk -> prefixes.add(sdk + "/usr"));
    prefixes.removeIf(String::isEmpty);
    return prefixes;
  }

  /** One or none. Asking {@code xcrun} would offer to install the tools, in a window. */
  private List<String> sdk() {
    List<String> places = new ArrayList<>(List.of(variable("SDKROOT")));
    for (String tools :
        List.of(
            variable("DEVELOPER_DIR"),
            "/var/db/xcode_select_link",
            "/Applications/Xcode.app/Contents/Developer",
            "/Library/Developer/CommandLineTools")) {
      places.addAll(List.of(tools + SDK_IN_XCODE, tools + "/SDKs/MacOSX.sdk"));
    }
    return places.stream().filter(this::exists).limit(1).toList();
  }

  private String multiarch() {
    return arch + "-linux-" + (Host.isMusl() ? "musl" : "gnu");
  }

  private List<String> listed(String pathVariable, String nixVariable, Pattern nixFlag) {
    List<String> folders = new ArrayList<>();
    if (!os.equals("windows")) {
      folders.addAll(List.of(variable(pathVariable).split(":", -1)));
      nixFlag.matcher(variable(nixVariable)).results().forEach(flag -> folders.add(flag.group(1)));
    }
    return folders;
  }

  private String variable(String name) {
    return variables.getOrDefault(name, "");
  }

  private boolean exists(String folder) {
    return !folder.isEmpty() && new File(root + folder).isDirectory();
  }

  private List<String> existing(List<String> folders) {
    return folders.stream()
        .filter(this::exists)
        .map(folder -> new File(root + folder).getAbsolutePath())
        .distinct()
        .toList();
  }
}
