package cljzig.building.compiler;

import cljzig.base.data.Digest;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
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
 * @param portable whether the library is for other machines, and so is stripped
 * @param quick whether the build is to be fast, and the library slow
 * @param traced whether errors keep their return traces
 */
public record Recipe(
    String unit,
    SortedMap<String, byte[]> files,
    Options options,
    Linkage linkage,
    Target target,
    boolean portable,
    boolean quick,
    boolean traced) {

  static final String NO_ERROR_TRACING = "-fno-error-tracing";

  public Recipe(
      String unit,
      SortedMap<String, byte[]> files,
      Options options,
      Linkage linkage,
      Target target,
      boolean portable) {
    this(unit, files, options, linkage, target, portable, false, false);
  }

  public ZigVersion version() {
    return ZigVersion.of(options);
  }

  /**
   * Equal for recipes that give the same library. A portable one is the same in any folder, unless
   * it has link paths, which the library records.
   */
  public String key() {
    Digest digest =
        new Digest()
            .add(version().toString())
            .add(ZigRuntime.FINGERPRINT)
            .add(target.fingerprint() + (quick ? " quick" : "") + (traced ? " traced" : ""))
            .add(unit);
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      digest.add(file.getKey()).add(file.getValue());
    }
    digest.add(linkage.fingerprint()).add(String.join(" ", codeFlags()));
    // Debug information has these paths, and a module's variables are known by them.
    String places = headerFlags() + " " + linkage.modules() + " " + linkage.packageModules();
    return digest.add(portable ? "" : places).key();
  }

  /** The arguments that declare a module, and then all the modules that it may import. */
  public List<String> modules(String name, String root) {
    List<String> arguments = new ArrayList<>();
    addModule(arguments, name, root);
    linkage.modules().forEach((module, file) -> addModule(arguments, module, file.toString()));
    for (List<String> module : linkage.packageModules()) {
      arguments.addAll(target.arguments(version()));
      arguments.addAll(module);
    }
    return arguments;
  }

  public List<String> linkFlags() {
    List<String> flags = new ArrayList<>(List.of("-lc"));
    if (target.extension().equals("so")) {
      // The linker names a missing symbol, where the loader would only fail.
      flags.addAll(List.of("-z", "defs"));
    }
    flags.addAll(linkage.linkFlags());
    if (target.triple() == null && linkage.linkFlags().stream().anyMatch(f -> f.startsWith("-l"))) {
      target.libraryFolders().forEach(folder -> flags.addAll(List.of("-L", folder)));
      flags.add("-feach-lib-rpath");
    }
    return flags;
  }

  /** The folders and macros that C headers are read with, also for {@code zig cc}. */
  public List<String> headerFlags() {
    List<String> flags = new ArrayList<>();
    for (String path : options.texts("c/include-path")) {
      flags.addAll(List.of("-I", path));
    }
    for (String path : options.texts("c/system-include-path")) {
      flags.addAll(List.of("-isystem", path));
    }
    if (options.isSet("c/flags")) {
      options.cFlags().folders().forEach(path -> flags.addAll(List.of("-I", path)));
      options.cFlags().macros().forEach(macro -> flags.add("-D" + macro));
    }
    return flags;
  }

  /** The flags that each module needs for itself. */
  List<String> moduleFlags() {
    List<String> flags = codeFlags();
    flags.addAll(target.arguments(version()));
    flags.addAll(headerFlags());
    return flags;
  }

  /** It may import every other plain module, and every package. */
  private void addModule(List<String> arguments, String name, String root) {
    arguments.addAll(moduleFlags());
    for (String other : linkage.modules().keySet()) {
      if (!other.equals(name)) {
        arguments.addAll(List.of("--dep", other));
      }
    }
    linkage.imports().forEach(imported -> arguments.addAll(List.of("--dep", imported)));
    arguments.add("-M" + name + "=" + root);
  }

  private List<String> codeFlags() {
    List<String> flags = new ArrayList<>(List.of("-O" + options.optimize()));
    // Tracing gives each function a hidden parameter, which only a build from the IR can take out.
    flags.add(NO_ERROR_TRACING);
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
}
