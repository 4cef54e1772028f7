package cljzig.model.syntax;

import cljzig.base.data.Failure;
import org.jspecify.annotations.Nullable;

/**
 * A place in what the user wrote. Lines and columns count from one.
 *
 * @param file the path, or null for text that has no file
 * @param label what messages call the file, or the text
 */
public record Position(@Nullable String file, String label, int line, int column, String lineText) {

  /** The position of {@code offset} in {@code text}. */
  public static Position in(String text, int offset, @Nullable String file, String label) {
    int at = Math.min(offset, text.length());
    int start = text.lastIndexOf('\n', at - 1) + 1;
    int newline = text.indexOf('\n', at);
    int line = 1;
    for (int i = 0; i < start; i++) {
      line += text.charAt(i) == '\n' ? 1 : 0;
    }
    String lineText = text.substring(start, newline < 0 ? text.length() : newline).stripTrailing();
    return new Position(file, label, line, at - start + 1, lineText);
  }

  /** {@code core.clj:12:15}. */
  public String heading() {
    return label + ":" + line + ":" + column;
  }

  public Failure addTo(Failure failure) {
    return failure.with("file", file).with("line", (long) line).with("column", (long) column);
  }

  /** The line, and under it a caret. */
  public String excerpt() {
    StringBuilder indent = new StringBuilder();
    lineText
        .codePoints()
        .limit(lineText.codePointCount(0, Math.min(column - 1, lineText.length())))
        .forEach(c -> indent.append(c == '\t' ? '\t' : ' '));
    return lineText + "\n" + indent + "^";
  }
}
