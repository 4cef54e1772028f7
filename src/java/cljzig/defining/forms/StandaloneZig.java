package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.building.artifact.FailureReport;
import cljzig.building.cache.AtomicFiles;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Linkage;
import cljzig.building.compiler.Recipe;
import cljzig.building.compiler.Target;
import cljzig.building.compiler.VersionHint;
import cljzig.building.compiler.ZigBuild;
import cljzig.building.external.Externals;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.namespace.Declarations;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import cljzig.model.source.OptionPaths;
import cljzig.model.source.Site;
import clojure.lang.IPersistentMap;
import clojure.lang.Symbol;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Zig that stands on its own, with no signature, no namespace and no cache. */
public final class StandaloneZig {
  private StandaloneZig() {}

  /** {@code clj-zig.compile/compile!}. */
  public static IPersistentMap compile(Object request) throws IOException {
    Path source = path(request, "source-path");
    Path library = path(request, "library-path");
    AtomicFiles.write(source, text(request, "source").getBytes(StandardCharsets.UTF_8));
    for (Object file : Data.items(Data.get(request, "aux-files"))) {
      AtomicFiles.write(path(file, "path"), text(file, "text").getBytes(StandardCharsets.UTF_8));
    }
    Recipe recipe = recipe(request, source);
    ZigBuild.Result result = ZigBuild.run(recipe, Toolchain.get(recipe.version()), new Cache());
    if (result.library() == null) {
      Files.deleteIfExists(library);
      Object context = Data.get(request, "ctx");
      Object what = Data.get(context, "var") == null ? source : "defnz " + Data.get(context, "var");
      Failure failure =
          Failure.of("zig/compile-failed", "Could not compile " + what + ".")
              .withAll(context)
              .with("zig/source-path", source.toString())
              .with("zig/stderr", result.stderr())
              .with("zig/exit-code", (long) result.exitCode());
      throw VersionHint.of(recipe.options())
          .addTo(FailureReport.explained(failure.build()), result.stderr(), null);
    }
    AtomicFiles.write(library, result.library());
    return Data.map("library", library.toString(), "source-path", source.toString());
  }

  /** {@code clj-zig.zigtest/run-zig-test}, with the release that the namespace has. */
  public static IPersistentMap test(String source, Symbol namespace) throws IOException {
    ZigVersion version = ZigVersion.of(Declarations.of(namespace).options());
    Path folder = Files.createTempDirectory("clj-zig-test");
    try {
      Files.writeString(folder.resolve("test.zig"), source);
      Toolchain.Result result =
          Toolchain.get(version)
              .run(
                  List.of("test", "-lc", "--cache-dir", "cache", "--color", "off", "test.zig"),
                  folder);
      String output =
          Stream.of(result.stdout(), result.stderr())
              .filter(text -> !text.isBlank())
              .collect(Collectors.joining("\n"));
      return result.exitCode() == 0
          ? Data.map("pass", true)
          : Data.map("pass", false, "output", output);
    } finally {
      Folders.deleteTree(folder);
    }
  }

  /** The source is compiled where it lies, beside its imports. */
  private static Recipe recipe(Object request, Path source) {
    SortedMap<String, Path> modules = new TreeMap<>();
    for (Map.Entry<?, ?> module : Data.entries(Data.get(request, "module-roots"))) {
      modules.put(
          String.valueOf(module.getKey()),
          Path.of(String.valueOf(module.getValue())).toAbsolutePath());
    }
    Options options =
        OptionPaths.absolute(Options.ofUnqualified(Data.get(request, "options")), Site.here());
    Target target =
        Data.get(request, "target") instanceof String triple
            ? Target.portable(triple, triple)
            : Target.local(options.text("zig/cpu"));
    // The library is the caller's to move, so it must not depend on one in the cache.
    Linkage linkage = new Externals(options, List.of()).linkage(target, true).withModules(modules);
    return new Recipe(source.toString(), new TreeMap<>(), options, linkage, target, false);
  }

  private static Path path(Object map, String key) {
    return Path.of(text(map, key)).toAbsolutePath().normalize();
  }

  private static String text(Object map, String key) {
    Object value = Data.get(map, key);
    if (value == null) {
      throw Options.badOption(key, null, "a string");
    }
    return value.toString();
  }
}
