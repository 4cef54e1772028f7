package cljzig.building.compiler;

import java.nio.file.Path;
import java.util.List;
import java.util.SortedMap;

/**
 * What a build takes from outside its own folder, ready for the compiler.
 *
 * @param modules the root file of each plain module
 * @param imports the packages that can be imported, each as the value of a {@code --dep}
 * @param packageModules the arguments that declare each module of those packages, less the target
 * @param linkFlags objects and libraries, and where to find them
 * @param fingerprint changes with the content of any of this
 */
public record Linkage(
    SortedMap<String, Path> modules,
    List<String> imports,
    List<List<String>> packageModules,
    List<String> linkFlags,
    String fingerprint) {

  /** Whether a module or a package is imported by that name. */
  boolean has(String name) {
    return modules.containsKey(name)
        || imports.stream().anyMatch(dep -> dep.startsWith(name + "="));
  }

  public Linkage withModules(SortedMap<String, Path> others) {
    return new Linkage(others, imports, packageModules, linkFlags, fingerprint);
  }
}
