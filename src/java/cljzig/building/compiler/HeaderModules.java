package cljzig.building.compiler;

import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.base.data.Digest;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.CFlags;
import cljzig.model.syntax.HeaderImports;
import cljzig.model.syntax.Tokens;
import cljzig.model.type.Names;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** Translates the C headers that a recipe's files import, each set into a module of its own. */
final class HeaderModules {
  private static final String FOLDER = "clj-zig-headers";

  /** Its types then have the names that {@code @cImport} gives them. */
  private static final String STEM = "cimport";

  private final Recipe recipe;

  /** By the name that they are imported by. */
  private final SortedMap<String, List<String>> imported = new TreeMap<>();

  HeaderModules(Recipe recipe) {
    this.recipe = recipe;
    for (Map.Entry<String, byte[]> file : recipe.files().entrySet()) {
      if (file.getKey().endsWith(".zig")) {
        Tokens.of(new String(file.getValue(), UTF_8)).argumentsOf("@import").forEach(this::add);
      }
    }
  }

  /** Writes the modules under a build's folder. */
  void write(Path folder, Toolchain zig, Cache cache) throws IOException {
    for (List<String> headers : new LinkedHashSet<>(imported.values())) {
      Path file = folder.resolve(rootOf(headers));
      Files.createDirectories(file.getParent());
      Files.writeString(file, translate(headers, zig, cache));
    }
  }

  /** The arguments that let the next module import them. */
  List<String> dependencies() {
    List<String> arguments = new ArrayList<>();
    imported.forEach((name, all) -> arguments.addAll(List.of("--dep", name + "=" + nameOf(all))));
    return arguments;
  }

  List<String> declarations() {
    List<String> arguments = new ArrayList<>();
    for (List<String> headers : new LinkedHashSet<>(imported.values())) {
      arguments.addAll(recipe.moduleFlags());
      arguments.add("-M" + nameOf(headers) + "=" + rootOf(headers));
    }
    return arguments;
  }

  private void add(String module) {
    List<String> headers = HeaderImports.headersOf(module);
    if (!headers.isEmpty() && !recipe.linkage().has(module)) {
      imported.put(module, headers);
    }
  }

  /** In a folder that stays, where Zig keeps the translation until a header changes. */
  private String translate(List<String> headers, Toolchain zig, Cache cache) {
    String includes = prelude() + Preprocessor.includes(headers);
    Digest digest = new Digest().add(recipe.version().toString()).add(includes);
    Cache.Entry entry = new Cache.Entry("headers", digest.key(), "txt");
    Path marker = cache.find(entry);
    if (marker == null) {
      cache.publishAs(entry, STEM + ".h", includes.getBytes(UTF_8));
      marker = cache.publish(entry, new byte[0]);
    }
    List<String> arguments = new ArrayList<>(List.of("translate-c", "-lc", STEM + ".h"));
    arguments.addAll(List.of("--cache-dir", "cache", "--color", "off"));
    arguments.addAll(recipe.moduleFlags());
    Toolchain.Result result = zig.run(arguments, marker.resolveSibling(""));
    // Zig reports this only if the program uses the module, as it may not on this target.
    return result.exitCode() == 0
        ? result.stdout()
        : "comptime { @compileError(" + Names.literal(complaint(result.stderr())) + "); }\n";
  }

  /** What C sources get from their flags, and the translator would not. */
  private String prelude() {
    CFlags flags = recipe.options().cFlags();
    boolean asserts = flags.macros().stream().noneMatch(macro -> macro.matches("NDEBUG(=.*)?"));
    return (asserts ? "#undef NDEBUG\n" : "") + Preprocessor.includes(flags.includes());
  }

  /** Without the lines about our own file of includes. */
  private static String complaint(String stderr) {
    return "C import failed: "
        + stderr
            .replaceFirst("error: translation failure\\R", "")
            .replaceAll("(?m)^" + STEM + "\\.h:[\\d:]+ (?:fatal )?error: (.*)\\R.*\\R.*", "$1")
            .strip();
  }

  private static String nameOf(List<String> headers) {
    return "header-" + new Digest().add(Preprocessor.includes(headers)).key();
  }

  private static String rootOf(List<String> headers) {
    return FOLDER + "/" + nameOf(headers) + "/" + STEM + ".zig";
  }
}
