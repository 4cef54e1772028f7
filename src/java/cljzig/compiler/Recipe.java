package cljzig.compiler;

import cljzig.cache.Digest;
import cljzig.contract.Options;
import cljzig.toolchain.Toolchain;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;

/**
 * All that one build reads.
 *
 * @param unit the file that the runtime imports: a name among {@code files}, or an absolute path
 * @param files by relative path
 * @param options with absolute paths
 * @param modules the root file of each module
 * @param externals a digest of each thing that Zig reads in place: modules, headers, C libraries
 * @param portable whether the library is for other machines, and so is stripped
 */
public record Recipe(
    String unit,
    SortedMap<String, byte[]> files,
    Options options,
    SortedMap<String, Path> modules,
    SortedMap<String, String> externals,
    Target target,
    boolean portable) {

  /**
   * Equal for recipes that give the same library. A portable one is the same in any folder, unless
   * it has link paths, which the library records.
   */
  public String key() {
    Digest digest =
        new Digest()
            .add(Toolchain.VERSION)
            .add(ZigRuntime.FINGERPRINT)
            .add(target.fingerprint())
            .add(unit);
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      digest.add(file.getKey()).add(file.getValue());
    }
    for (Map.Entry<String, String> external : externals.entrySet()) {
      digest.add(external.getKey()).add(external.getValue());
    }
    digest.add(String.join(" ", codeFlags())).add(String.join(" ", linkFlags()));
    return digest.add(portable ? "" : String.join(" ", includeFlags())).key();
  }

  /** The flags that each module needs for itself. */
  List<String> moduleFlags() {
    List<String> flags = codeFlags();
    flags.addAll(target.arguments());
    flags.addAll(includeFlags());
    return flags;
  }

  List<String> linkFlags() {
    List<String> flags = new ArrayList<>(List.of("-lc"));
    if (target.extension().equals("so")) {
      // The linker names a missing symbol, where the loader would only fail.
      flags.addAll(List.of("-z", "defs"));
    }
    for (String path : options.texts("c/link-path")) {
      flags.addAll(List.of("-L", path, "-rpath", path));
    }
    if (!options.texts("c/link").isEmpty()) {
      flags.addAll(target.systemLibraryArguments());
    }
    for (String library : options.texts("c/link")) {
      flags.add("-l" + library);
    }
    return flags;
  }

  private List<String> codeFlags() {
    List<String> flags = new ArrayList<>(List.of("-O" + options.optimize()));
    if (portable) {
      // A DLL's symbols go to a file of their own, which is left behind.
      flags.add(target.needsSymbolsToLink() ? "-fno-strip" : "-fstrip");
    } else {
      // A panic finds the user's line through frame pointers and debug information.
      flags.addAll(List.of("-fno-strip", "-fno-omit-frame-pointer"));
    }
    if (options.isSet("zig/single-threaded")) {
      flags.add("-fsingle-threaded");
    }
    if (options.isSet("zig/pic")) {
      flags.add("-fPIC");
    }
    if (options.isSet("zig/stack-check") && target.hasStackCheck()) {
      flags.add("-fstack-check");
    }
    return flags;
  }

  private List<String> includeFlags() {
    List<String> flags = new ArrayList<>();
    for (String path : options.texts("c/include-path")) {
      flags.addAll(List.of("-I", path));
    }
    for (String path : options.texts("c/system-include-path")) {
      flags.addAll(List.of("-isystem", path));
    }
    return flags;
  }
}
