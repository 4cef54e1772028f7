package cljzig.building.external;

import cljzig.base.data.Data;
import cljzig.base.data.Digest;
import cljzig.base.data.Failure;
import cljzig.building.compiler.Linkage;
import cljzig.building.compiler.Target;
import cljzig.model.options.ModuleRef;
import cljzig.model.options.Options;
import cljzig.model.options.PackageRef;
import cljzig.model.options.ZigVersion;
import clojure.lang.ExceptionInfo;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a build reads in place: modules, packages, and C's sources, headers and libraries. Each that
 * is on this machine has a digest, so that an edit to it is a new build. Only {@link #linkage} and
 * {@link #whyHostOnly} may start a process.
 */
public final class Externals {
  private final Options options;
  private final List<ModuleRef> modules;
  private final SortedMap<String, Path> roots = new TreeMap<>();
  private final SortedMap<String, String> digests = new TreeMap<>();
  private final SortedMap<String, ModuleFiles> localModules = new TreeMap<>();
  private List<CSource> sources = List.of();
  private @Nullable ExceptionInfo missing;

  /** {@code headers} are those that the function's own Zig includes. */
  public Externals(Options options, List<String> headers) {
    this.options = options;
    modules = options.modules();
    List<String> included = new ArrayList<>();
    for (ModuleRef module : modules) {
      addModule(module, included);
    }
    included.addAll(headers);
    // Most functions have none of these, and load no class for them.
    if (!included.isEmpty()) {
      addHeaders(included);
    }
    if (options.isSet("c/link")) {
      digests.putAll(new LinkedLibraries(options).digests());
    }
    if (options.isSet("c/sources")) {
      addSources();
    }
    if (options.isSet("zig/packages")) {
      options.packages().forEach(this::addPackage);
    }
  }

  /** What the options say of C sources and packages, less paths. Empty if they have neither. */
  public static List<String> contract(Options options) {
    List<String> parts = new ArrayList<>();
    if (!options.texts("c/sources").isEmpty()) {
      parts.add("c-sources " + options.texts("c/sources").size());
    }
    if (options.isSet("c/flags")) {
      parts.addAll(options.cFlags().arguments(_ -> ""));
    }
    if (options.isSet("zig/packages")) {
      options.packages().forEach(ref -> parts.addAll(ref.contract()));
    }
    return parts;
  }

  /** By kind and name. No absolute path is in them. */
  public SortedMap<String, String> digests() {
    return digests;
  }

  /** Whether that is the digest which baked format 1 has for an input as it is now. */
  public boolean matchesFormat1(String key, String recorded) {
    Path root = key.startsWith("module:") ? roots.get(key.substring("module:".length())) : null;
    return root != null && ModuleFiles.beside(root).fingerprint().equals(recorded);
  }

  /** Why there can be no {@link #linkage}: a C source or a package is not on this machine. */
  public @Nullable ExceptionInfo missing() {
    return missing;
  }

  /** Whether {@link #linkage} may need Zig, and take long. */
  public boolean needsBuilding() {
    return options.isSet("c/sources")
        || options.isSet("zig/packages")
        || (options.isSet("c/link") && !new LinkedLibraries(options).ofThisMachine().isEmpty());
  }

  /**
   * Compiles the C and builds the packages, unless the cache has them.
   *
   * @param portable whether the C goes into the library, and not into one of its own that is loaded
   *     here and now
   */
  public Linkage linkage(Target target, boolean portable) {
    if (missing != null) {
      throw missing;
    }
    CCode own = objects(target, portable).plus(new LinkedLibraries(options).code(target));
    PackageGraph packages = packages(target);
    CCode code = packages == null ? own : own.plus(packages.code());
    List<String> linkFlags =
        portable || code.parts().isEmpty()
            ? code.linkedIn()
            : CLibrary.linkFlags(code, target, ZigVersion.of(options));
    // A package's archives have this machine's paths in them, and follow from its digest.
    Digest digest = own.addTo(new Digest());
    digests.forEach((key, value) -> digest.add(key).add(value));
    contract(options).forEach(digest::add);
    if (!portable) {
      linkFlags.forEach(digest::add);
    }
    return packages == null
        ? new Linkage(roots, List.of(), List.of(), linkFlags, digest.key())
        : new Linkage(roots, packages.imports(), packages.modules(), linkFlags, digest.key());
  }

  /** Null if it can be baked for any target, and otherwise a clause such as "it links z". */
  public @Nullable String whyHostOnly() {
    List<String> linked = new ArrayList<>(new LinkedLibraries(options).ofThisMachine());
    PackageGraph packages =
        missing == null ? packages(Target.local(options.text("zig/cpu"))) : null;
    if (packages != null) {
      linked.addAll(packages.librariesOfThisMachine());
    }
    return linked.isEmpty() ? null : "it links this machine's " + String.join(", ", linked);
  }

  /** The names of the C sources, archives and packages that baking puts inside a library. */
  public List<String> linkedIn() {
    List<String> names = new ArrayList<>();
    options.texts("c/sources").forEach(pattern -> names.add(new File(pattern).getName()));
    for (CCode.Part archive : new LinkedLibraries(options).code(Target.local(null)).parts()) {
      names.add(archive.file().getFileName().toString());
    }
    options.packages().forEach(ref -> names.add("the package " + ref.name()));
    return names.stream().distinct().toList();
  }

  /** The root file of each module that is on this machine. */
  public SortedMap<String, Path> roots() {
    return roots;
  }

  /** The local module that reads the file with that absolute path, if any does. */
  public @Nullable String moduleReading(String file) {
    for (Map.Entry<String, ModuleFiles> module : localModules.entrySet()) {
      if (module.getValue().has(file)) {
        return module.getKey();
      }
    }
    return null;
  }

  /** Refuses to go on to a build that would lack a module, or that one is not for. */
  public void requireModules(String target) {
    modules.forEach(module -> module.requireVersion(ZigVersion.of(options)));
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

  /** The module or local package that a file lies in. */
  public @Nullable String moduleOf(Path file) {
    for (Map.Entry<String, Path> root : roots.entrySet()) {
      if (file.startsWith(root.getValue().getParent())) {
        return root.getKey();
      }
    }
    for (PackageRef ref : options.packages()) {
      if (ref.path() != null && file.startsWith(ref.path())) {
        return ref.name();
      }
    }
    return null;
  }

  private void addModule(ModuleRef module, List<String> included) {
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
      ModuleFiles files = ModuleFiles.reachedFrom(root);
      digests.put("module:" + module.name(), files.fingerprint());
      included.addAll(files.headers());
      localModules.put(module.name(), files);
    }
  }

  private void addHeaders(List<String> names) {
    List<String> forced = options.isSet("c/flags") ? options.cFlags().includes() : List.of();
    Map<Path, String> reached =
        new Headers(options)
            .reachedFrom(Stream.concat(forced.stream(), names.stream()).toList(), null);
    List<Path> computing =
        reached.keySet().stream().filter(file -> FileSummary.of(file).computesInclude()).toList();
    if (!computing.isEmpty()) {
      digests.put(
          "header:that a macro names", CSource.addNameable(new Digest(), computing, options).key());
    }
    reached.forEach(
        (file, name) ->
            digests.merge(
                "header:" + (forced.contains(name) ? file.getFileName() : name),
                FileSummary.of(file).digest(),
                (first, second) -> Digest.ofText(first + second)));
  }

  private void addSources() {
    Set<Path> files = new LinkedHashSet<>();
    for (String pattern : options.texts("c/sources")) {
      List<Path> found = CSource.filesOf(pattern);
      if (found.isEmpty()) {
        missing =
            Failure.of("c-source-not-found", "There is no C or C++ source at " + pattern + ".")
                .with("clj-zig/file", pattern)
                .build();
        return;
      }
      files.addAll(found);
    }
    sources = CSource.read(List.copyOf(files), options, new Headers(options));
    digests.put("c-sources:", CSource.digestOf(sources, options));
  }

  private void addPackage(PackageRef ref) {
    String fingerprint = PackageFiles.fingerprint(ref);
    if (fingerprint != null) {
      digests.put("package:" + ref.name(), fingerprint);
      return;
    }
    Path absent =
        ref.files().stream()
            .filter(Files::notExists)
            .findFirst()
            .orElseGet(() -> new File(ref.path(), "build.zig").toPath());
    missing =
        ref.failure("package-not-found", "needs " + absent + ", which is not there.")
            .with("clj-zig/file", absent.toString())
            .build();
  }

  private CCode objects(Target target, boolean portable) {
    List<CCode.Part> parts = new ArrayList<>();
    if (!sources.isEmpty()) {
      List<Path> objects = new CObjects(options, target, portable).of(sources);
      for (int i = 0; i < sources.size(); i++) {
        parts.add(new CCode.Part(sources.get(i).file().toString(), objects.get(i)));
      }
    }
    boolean cpp = sources.stream().anyMatch(CSource::isCpp);
    return new CCode(parts, List.of(), cpp ? List.of("-lc++") : List.of());
  }

  private @Nullable PackageGraph packages(Target target) {
    String contents = digests.subMap("package:", "package;").toString();
    return options.packages().isEmpty()
        ? null
        : new PackageBuild(options, contents, target).graph();
  }
}
