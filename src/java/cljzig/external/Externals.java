package cljzig.external;

import cljzig.cache.Digest;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.contract.ModuleRef;
import cljzig.contract.Options;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What the compiler reads in place: modules, C headers and C libraries. Each that is on this
 * machine has a digest, so that an edit to it is a new build.
 */
public final class Externals {
  /** In the linker's order of preference. */
  private static final List<String> LIBRARY_FILES =
      List.of("lib%s.so", "lib%s.dylib", "lib%s.a", "%s.lib");

  private final List<ModuleRef> modules;
  private final SortedMap<String, Path> roots = new TreeMap<>();
  private final SortedMap<String, String> digests = new TreeMap<>();
  private final List<Path> includePaths = new ArrayList<>();
  private final Set<Path> seenHeaders = new HashSet<>();

  public Externals(Options options, List<String> headers) {
    modules = options.modules();
    for (String key : List.of("c/include-path", "c/system-include-path")) {
      for (String path : options.texts(key)) {
        includePaths.add(Path.of(path));
      }
    }
    for (ModuleRef module : modules) {
      addModule(module);
    }
    for (String header : headers) {
      addHeader(header, null);
    }
    for (String folder : options.texts("c/link-path")) {
      for (String library : options.texts("c/link")) {
        addLibrary(Path.of(folder), library);
      }
    }
  }

  /** By kind and name. No absolute path is in them. */
  public SortedMap<String, String> digests() {
    return digests;
  }

  /** The root file of each module that is on this machine. */
  public SortedMap<String, Path> roots() {
    return roots;
  }

  /** Refuses to go on to a build that would lack a module. */
  public void requireModules(String target) {
    List<ModuleRef> absent =
        modules.stream().filter(module -> !roots.containsKey(module.name())).toList();
    if (!absent.isEmpty()) {
      ModuleRef first = absent.getFirst();
      throw Failure.of(
              "module-not-checked-out",
              "A build needs the source of the module "
                  + first.name()
                  + ", but "
                  + (first.path() == null
                      ? "it has no :path."
                      : "there is no " + first.path() + "."))
          .with("modules", Data.vectorOf(absent.stream().map(ModuleRef::name).toList()))
          .with("target", target)
          .build();
    }
  }

  /** The value of {@code clj-zig/modules}. */
  public @Nullable Object moduleData() {
    List<Object> data = new ArrayList<>();
    for (ModuleRef module : modules) {
      data.add(
          Data.map(
              "name", module.name(),
              "fingerprint", digests.get("module:" + module.name()),
              "status", Data.keyword(module.path() == null ? "pinned" : "local")));
    }
    return data.isEmpty() ? null : Data.vectorOf(data);
  }

  /** The module that a file lies in. */
  public @Nullable String moduleOf(Path file) {
    return roots.entrySet().stream()
        .filter(root -> file.startsWith(root.getValue().getParent()))
        .map(Map.Entry::getKey)
        .findFirst()
        .orElse(null);
  }

  private void addModule(ModuleRef module) {
    Path root = module.path() == null ? null : Path.of(module.path());
    if (root != null && module.root() != null && Files.isDirectory(root)) {
      root = root.resolve(module.root());
    }
    if (root != null && Files.isRegularFile(root)) {
      roots.put(module.name(), root);
    }
    if (module.isPinned()) {
      digests.put("module:" + module.name(), Digest.ofText(module.sha() + "\n" + module.root()));
    } else if (root != null && roots.containsKey(module.name())) {
      digests.put("module:" + module.name(), fingerprint(root));
    }
  }

  /** Every Zig file in and below the root's folder, and all that they import or embed. */
  private String fingerprint(Path root) {
    Path folder = root.normalize().resolveSibling("");
    Digest digest = new Digest().add(root.getFileName().toString());
    List<Path> files = FileSummary.zigFilesUnder(folder);
    Set<Path> known = new HashSet<>(files);
    for (int i = 0; i < files.size(); i++) {
      Path file = files.get(i);
      FileSummary summary = FileSummary.of(file);
      for (String imported : summary.imports()) {
        Path target = file.resolveSibling(imported).normalize();
        if (known.add(target) && Files.isRegularFile(target)) {
          files.add(target);
        }
      }
      digest.add(folder.relativize(file).toString().replace('\\', '/')).add(summary.digest());
      for (String embedded : summary.embeds()) {
        Path target = file.resolveSibling(embedded);
        digest.add(Files.isRegularFile(target) ? FileSummary.of(target).digest() : "");
      }
      for (String header : summary.includes()) {
        addHeader(header, null);
      }
    }
    return digest.key();
  }

  /** A header that is in none of the given folders is the system's, and is taken not to change. */
  private void addHeader(String name, @Nullable Path includer) {
    List<Path> candidates = new ArrayList<>();
    if (includer != null) {
      candidates.add(includer.resolveSibling(name));
    }
    for (Path folder : includePaths) {
      candidates.add(folder.resolve(name));
    }
    if (Path.of(name).isAbsolute()) {
      candidates.add(Path.of(name));
    }
    for (Path candidate : candidates) {
      if (Files.isRegularFile(candidate)) {
        readHeader(name, candidate.normalize());
        return;
      }
    }
  }

  private void readHeader(String name, Path header) {
    if (seenHeaders.add(header)) {
      FileSummary summary = FileSummary.of(header);
      digests.merge(
          "header:" + name, summary.digest(), (first, second) -> Digest.ofText(first + second));
      for (String included : summary.includes()) {
        addHeader(included, header);
      }
    }
  }

  private void addLibrary(Path folder, String name) {
    for (String pattern : LIBRARY_FILES) {
      String file = pattern.replace("%s", name);
      if (Files.isRegularFile(folder.resolve(file))) {
        String kind = file.endsWith(".a") ? "archive:" : "library:";
        digests.putIfAbsent(kind + file, FileSummary.of(folder.resolve(file)).digest());
        return;
      }
    }
  }
}
