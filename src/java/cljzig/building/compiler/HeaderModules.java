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
import java.util.HashMap;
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

  /** The module behind each of those names, once they are written. */
  private final SortedMap<String, String> modules = new TreeMap<>();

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
    Map<List<String>, Toolchain.Result> translations = new HashMap<>();
    for (Map.Entry<String, List<String>> module : imported.entrySet()) {
      if (!HeaderImports.isWeak(module.getKey())) {
        translations.computeIfAbsent(module.getValue(), headers -> translate(headers, zig, cache));
      }
    }
    for (Map.Entry<String, List<String>> module : imported.entrySet()) {
      Toolchain.Result result = translations.get(module.getValue());
      boolean translated = result != null && result.exitCode() == 0;
      String name = (translated ? "header-" : "untranslated-") + keyOf(module.getValue());
      String text = result == null ? "" : translated ? result.stdout() : complaint(result.stderr());
      if (!translated && HeaderImports.isWeak(module.getKey())) {
        name = "no-header";
        text = "";
      }
      modules.put(module.getKey(), name);
      Files.writeString(
          Files.createDirectories(folder.resolve(FOLDER).resolve(name)).resolve(STEM + ".zig"),
          text);
    }
  }

  /** The arguments that let the next module import them. */
  List<String> dependencies() {
    List<String> arguments = new ArrayList<>();
    modules.forEach((name, module) -> arguments.addAll(List.of("--dep", name + "=" + module)));
    return arguments;
  }

  List<String> declarations() {
    List<String> arguments = new ArrayList<>();
    for (String module : new LinkedHashSet<>(modules.values())) {
      arguments.addAll(recipe.moduleFlags());
      arguments.add("-M" + module + "=" + FOLDER + "/" + module + "/" + STEM + ".zig");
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
  private Toolchain.Result translate(List<String> headers, Toolchain zig, Cache cache) {
    String includes = prelude() + HeaderImports.includes(headers);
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
    return zig.run(arguments, marker.resolveSibling(""));
  }

  /** What C sources get from their flags, and the translator would not. */
  private String prelude() {
    CFlags flags = recipe.options().cFlags();
    boolean asserts = flags.macros().stream().noneMatch(macro -> macro.matches("NDEBUG(=.*)?"));
    // Zig defines it in safe modes, and then cannot translate the inline functions of fcntl.h.
    boolean fortified = flags.macros().stream().anyMatch(m -> m.startsWith("_FORTIFY_SOURCE"));
    return (asserts ? "#undef NDEBUG\n" : "")
        + (fortified ? "" : "#undef _FORTIFY_SOURCE\n")
        + HeaderImports.includes(flags.includes());
  }

  /**
   * Zig reports this only if the program uses the module, as it may not on this target. It leaves
   * out the lines about our own file of includes.
   */
  private static String complaint(String stderr) {
    String errors =
        stderr
            .replaceFirst("error: translation failure\\R", "")
            .replaceAll("(?m)^" + STEM + "\\.h:[\\d:]+ (?:fatal )?error: (.*)\\R.*\\R.*", "$1")
            .strip();
    return "comptime { @compileError(" + Names.literal("C import failed: " + errors) + "); }\n";
  }

  private static String keyOf(List<String> headers) {
    return new Digest().add(HeaderImports.includes(headers)).key();
  }
}
