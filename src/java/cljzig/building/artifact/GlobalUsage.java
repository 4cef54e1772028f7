package cljzig.building.artifact;

import cljzig.building.compiler.IrGraph;
import cljzig.model.signature.Effect;
import java.util.ArrayList;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * What the compiler found in a library: the user's globals that each function reaches, and the
 * numbers of the errors. It names no folder, so it is kept in the cache beside the library.
 *
 * @param errors in the order of their numbers
 * @param uses for each function, in the library's order
 */
public record GlobalUsage(List<String> errors, List<Uses> uses) {
  private static final String END = "end of survey";

  /**
   * A global.
   *
   * @param file its name in the recipe, or for any other file a slash and its last name
   */
  record Global(boolean variable, String file, int line, String name) {}

  /**
   * What one function reaches.
   *
   * @param globals the variables, and the constants whose addresses it takes
   * @param readsAddresses whether the user's code turns a pointer into a number
   */
  public record Uses(List<Global> globals, boolean readsAddresses, Set<Effect> effects) {}

  static GlobalUsage of(IrGraph graph, LibrarySource source) {
    GlobalUsageAnalyzer surveyor = new GlobalUsageAnalyzer(graph);
    List<Uses> uses = new ArrayList<>();
    for (int i = 0; i < source.functions().size(); i++) {
      uses.add(surveyor.uses(source.symbol(i), source.functions().get(i).reach().texts().keySet()));
    }
    return new GlobalUsage(graph.errors(), uses);
  }

  /** One fact on each line, with tabs between its parts. */
  String print() {
    StringJoiner lines = new StringJoiner("\n");
    errors.forEach(name -> lines.add("error\t" + encoded(name)));
    for (Uses function : uses) {
      List<String> effects = function.effects().stream().sorted().map(Effect::key).toList();
      lines.add("function\t" + function.readsAddresses() + "\t" + String.join(" ", effects));
      for (Global global : function.globals()) {
        lines.add(
            "global\t%s\t%s\t%s\t%s"
                .formatted(
                    global.variable(),
                    encoded(global.file()),
                    global.line(),
                    encoded(global.name())));
      }
    }
    return lines.add(END).toString();
  }

  /** Null unless the text is a whole survey. */
  static @Nullable GlobalUsage parse(@Nullable String text) {
    if (text == null || !text.endsWith("\n" + END)) {
      return null;
    }
    GlobalUsage survey = new GlobalUsage(new ArrayList<>(), new ArrayList<>());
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
      case "global" ->
          uses.getLast()
              .globals()
              .add(
                  new Global(
                      parts[1].equals("true"),
                      decoded(parts[2]),
                      Integer.parseInt(parts[3]),
                      decoded(parts[4])));
      case END -> {}
      default -> throw new IllegalArgumentException(parts[0]);
    }
  }

  private static String encoded(String text) {
    return text.replace("%", "%25").replace("\t", "%09").replace("\n", "%0A");
  }

  private static String decoded(String text) {
    return text.replace("%0A", "\n").replace("%09", "\t").replace("%25", "%");
  }
}
