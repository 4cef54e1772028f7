package cljzig.building.artifact;

import cljzig.model.signature.Effect;
import java.util.ArrayList;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What the compiler found in a library: the user's globals that each function reaches, and the
 * numbers of the errors. It is kept in the cache beside the library.
 *
 * @param errors in the order of their numbers
 * @param uses for each function, in the library's order
 * @param lasting in the order of the library's table; null if its globals are all its own
 */
public record GlobalUsage(List<String> errors, List<Uses> uses, @Nullable List<Lasting> lasting) {
  private static final String END = "end of usage";
  private static final String LASTING_END = "lasting " + END;

  /**
   * A global.
   *
   * @param file its name in the recipe, or else a word for its kind and perhaps its path
   */
  record Global(boolean variable, String file, int line, String name) {}

  /**
   * What one function reaches.
   *
   * @param globals the variables, and the constants whose addresses it takes
   * @param readsAddresses whether the user's code turns a pointer into a number
   */
  public record Uses(List<Global> globals, boolean readsAddresses, Set<Effect> effects) {}

  record Lasting(Global global, GlobalDefinition definition) {}

  GlobalUsage with(List<Lasting> globals) {
    return new GlobalUsage(errors, uses, globals);
  }

  /** One fact on each line, with tabs between its parts. */
  String print() {
    StringJoiner lines = new StringJoiner("\n");
    errors.forEach(name -> lines.add("error\t" + encoded(name)));
    for (Uses function : uses) {
      List<String> effects = function.effects().stream().sorted().map(Effect::key).toList();
      lines.add("function\t" + function.readsAddresses() + "\t" + String.join(" ", effects));
      function.globals().forEach(global -> lines.add("global\t" + printed(global)));
    }
    if (lasting != null) {
      lasting.forEach(global -> print(global, lines));
    }
    return lines.add(lasting == null ? END : LASTING_END).toString();
  }

  private static void print(Lasting lasting, StringJoiner lines) {
    GlobalDefinition definition = lasting.definition();
    lines.add(
        String.join(
            "\t",
            "lasting",
            printed(lasting.global()),
            definition.digest(),
            String.valueOf(definition.hasErrors()),
            String.valueOf(definition.ambiguous())));
    definition.types().forEach((name, hash) -> lines.add("type\t" + encoded(name) + "\t" + hash));
    definition.variables().forEach(index -> lines.add("holds\t" + index));
  }

  private static String printed(Global global) {
    return String.join(
        "\t",
        String.valueOf(global.variable()),
        encoded(global.file()),
        String.valueOf(global.line()),
        encoded(global.name()));
  }

  /** Null unless the text is a whole survey. */
  static @Nullable GlobalUsage parse(@Nullable String text) {
    if (text == null || !text.endsWith(END)) {
      return null;
    }
    GlobalUsage survey =
        new GlobalUsage(
            new ArrayList<>(),
            new ArrayList<>(),
            text.endsWith(LASTING_END) ? new ArrayList<>() : null);
    try {
      for (String line : text.split("\n", -1)) {
        survey.add(line.split("\t", -1));
      }
      return survey;
    } catch (IllegalArgumentException | IndexOutOfBoundsException | NoSuchElementException _) {
      return null;
    }
  }

  private void add(String[] parts) {
    switch (parts[0]) {
      case "error" -> errors.add(decoded(parts[1]));
      case "function" ->
          uses.add(
              new Uses(
                  new ArrayList<>(), parts[1].equals("true"), Effect.withKeys(parts[2]::contains)));
      case "global" -> uses.getLast().globals().add(globalIn(parts));
      case "lasting" -> lastingSoFar().add(new Lasting(globalIn(parts), definitionIn(parts)));
      case "type" -> lastingSoFar().getLast().definition().types().put(decoded(parts[1]), parts[2]);
      case "holds" ->
          lastingSoFar().getLast().definition().variables().add(Integer.valueOf(parts[1]));
      case END, LASTING_END -> {}
      default -> throw new IllegalArgumentException(parts[0]);
    }
  }

  private List<Lasting> lastingSoFar() {
    if (lasting == null) {
      throw new NoSuchElementException();
    }
    return lasting;
  }

  private static Global globalIn(String[] parts) {
    return new Global(
        parts[1].equals("true"), decoded(parts[2]), Integer.parseInt(parts[3]), decoded(parts[4]));
  }

  private static GlobalDefinition definitionIn(String[] parts) {
    return new GlobalDefinition(
        parts[1].equals("true"),
        parts[5],
        new TreeMap<>(),
        parts[6].equals("true"),
        parts[7].equals("true"),
        new ArrayList<>());
  }

  private static String encoded(String text) {
    return text.replace("%", "%25").replace("\t", "%09").replace("\n", "%0A");
  }

  private static String decoded(String text) {
    return text.replace("%0A", "\n").replace("%09", "\t").replace("%25", "%");
  }
}
