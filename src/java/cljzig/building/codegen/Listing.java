package cljzig.building.codegen;

import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.Position;
import cljzig.model.syntax.ZigSource;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Generated Zig, with where each line came from. */
public final class Listing {
  sealed interface Line {}

  /** A line of the user's, which starts at {@code offset} in its source. */
  record Written(ZigSource source, int offset) implements Line {}

  /** A generated line, and what it is for in terms of the signature. */
  record Glue(String purpose) implements Line {}

  private final StringBuilder text = new StringBuilder();
  private final List<Line> lines = new ArrayList<>();
  private final List<Fragment> fragments = new ArrayList<>();

  private final List<String> settings = new ArrayList<>();
  private int bodyLine;
  private int wrapperStart = Integer.MAX_VALUE;

  public String text() {
    return text.toString();
  }

  /** The user's position for one of Zig's, or null if the line is generated. */
  public @Nullable Position locate(int line, int column) {
    return line(line) instanceof Written(ZigSource source, int offset)
        ? source.locateInLine(offset, column)
        : null;
  }

  /** Whether the line is of the function's inline body or wrapper, which no other one shares. */
  public boolean isWrapper(int line) {
    return line >= wrapperStart;
  }

  /** Whether a function that is declared at that line runs none of the user's text itself. */
  public boolean declaresGlue(int line) {
    return line != bodyLine && line(line) instanceof Glue;
  }

  /** The names of its public declarations that the runtime or {@code std} looks for. */
  public List<String> settings() {
    return settings;
  }

  /** The text that the line is of, or null if it is generated. */
  public @Nullable ZigSource sourceOf(int line) {
    return line(line) instanceof Written written ? written.source() : null;
  }

  String homeOf(int line) {
    ZigSource source = sourceOf(line);
    return source == null ? "" : source.origin().home();
  }

  int[] lineStarts() {
    int[] starts = new int[lines.size()];
    for (int i = 1; i < starts.length; i++) {
      starts[i] = text.indexOf("\n", starts[i - 1]) + 1;
    }
    return starts;
  }

  /** The next line declares the function that has the body, or calls it. */
  void beginBody() {
    bodyLine = lines.size() + 1;
  }

  void beginWrapper() {
    wrapperStart = lines.size() + 1;
  }

  @Nullable Line line(int number) {
    return number >= 1 && number <= lines.size() ? lines.get(number - 1) : null;
  }

  List<Fragment> fragments() {
    return fragments;
  }

  void glue(String purpose, String code) {
    for (String line : code.split("\n", -1)) {
      text.append(line).append('\n');
      lines.add(new Glue(purpose));
    }
  }

  void blankLine() {
    if (!lines.isEmpty()) {
      glue("", "");
    }
  }

  /** Adds a fragment. {@code code} is its text, perhaps with parts blanked, but never moved. */
  void written(Fragment fragment, String code) {
    fragments.add(fragment);
    int offset = fragment.start();
    for (String line : code.split("\n", -1)) {
      text.append(line).append('\n');
      lines.add(new Written(fragment.source(), offset));
      offset += line.length() + 1;
    }
  }
}
