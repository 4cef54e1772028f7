package cljzig.importing.reflect;

import cljzig.base.host.Notices;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Clang;
import cljzig.building.compiler.Recipe;
import cljzig.building.compiler.ZigBuild;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.analysis.Prototype;
import cljzig.model.source.Location;
import cljzig.model.syntax.ZigSource;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * Asks the compiler about a program, by adding lines to one of its files and building it. What the
 * compiler said is kept in the cache, so the same questions of the same sources need no Zig.
 */
public final class Probe {
  private static final String QUESTION =
      """
      comptime { @import("root").reflect.typeOf("%1$s", @TypeOf(%2$s)); }
      comptime { @import("root").reflect.valueOf("%1$s", %2$s); }
      %3$s
      """;

  private static final String NAMES =
      "comptime { if (@TypeOf(%2$s) == type) @import(\"root\").reflect.namesOf(\"%1$s\", %2$s);"
          + " }\n\n\n";

  /** Zig refuses a call with so many arguments, and notes where the function is declared. */
  private static final String WHERE = "comptime { _ = %s(" + "0,".repeat(64) + "); }";

  private static final String END = "\nend";

  private final Recipe recipe;
  private final String file;
  private final Supplier<Toolchain> zig;
  private final Cache cache = new Cache();
  private final Map<String, ZigSource> sources = new HashMap<>();

  /** {@code file} is the one among the recipe's in whose scope the questions stand. */
  public Probe(Recipe recipe, String file, Supplier<Toolchain> zig) {
    this.recipe = recipe;
    this.file = file;
    this.zig = zig;
  }

  /** Changes with anything that the compiler reads. */
  public String key() {
    return recipe.key();
  }

  /**
   * Asks what each of some Zig expressions is.
   *
   * @param locating whether to ask where functions are declared
   */
  ProbeOutput ask(List<String> expressions, boolean locating) {
    return ask(
        expressions,
        (i, expression) ->
            QUESTION.formatted(i, expression, locating ? WHERE.formatted(expression) : ""));
  }

  /** Asks only which of them are types, and what those declare. That takes far less time. */
  ProbeOutput survey(List<String> expressions) {
    return ask(expressions, NAMES::formatted);
  }

  private ProbeOutput ask(List<String> expressions, BiFunction<Integer, String, String> question) {
    StringBuilder lines = new StringBuilder();
    for (int i = 0; i < expressions.size(); i++) {
      lines.append(question.apply(i, expressions.get(i)));
    }
    int firstLine = (int) text(file).chars().filter(c -> c == '\n').count() + 2;
    String answers =
        Notices.about(
            "a description of " + expressions.size() + " declarations",
            () -> build(lines.toString(), said -> said.contains(AnswerParser.MARK)));
    return new ProbeOutput(answers, file, firstLine, this);
  }

  /** The C compiler, with the same target and options. */
  public Clang clang() {
    return new Clang(recipe, zig);
  }

  Prototype prototypeAt(String path, int line, int column) {
    ZigSource source =
        sources.computeIfAbsent(path, _ -> ZigSource.of(read(path), new ZigSource.Unfiled(path)));
    return Prototype.at(source, line, column);
  }

  private String read(String path) {
    String name = ZigBuild.nameInRecipe(path);
    return name != null
        ? text(name)
        : Objects.requireNonNullElse(Location.file(path).readText(), "");
  }

  private String text(String name) {
    return new String(recipe.files().getOrDefault(name, new byte[0]), StandardCharsets.UTF_8);
  }

  private String build(String lines, Predicate<String> isAnswer) {
    Recipe asking = with(lines);
    return remembered(asking, () -> ZigBuild.run(asking, zig.get(), cache).stderr(), isAnswer);
  }

  private Recipe with(String lines) {
    SortedMap<String, byte[]> files = new TreeMap<>(recipe.files());
    files.put(file, (text(file) + "\n" + lines).getBytes(StandardCharsets.UTF_8));
    return new Recipe(
        recipe.unit(),
        files,
        recipe.options(),
        recipe.linkage(),
        recipe.target(),
        recipe.portable());
  }

  /** What fails outright may work next time, as after a header has been installed. */
  private String remembered(Recipe key, Supplier<String> output, Predicate<String> isAnswer) {
    Cache.Entry entry = new Cache.Entry("reflection", key.key(), "");
    String known = cache.findNotes(entry);
    if (known != null && known.endsWith(END)) {
      return known.substring(0, known.length() - END.length());
    }
    String fresh = output.get();
    if (isAnswer.test(fresh)) {
      cache.publishNotes(entry, fresh + END);
    }
    return fresh;
  }
}
