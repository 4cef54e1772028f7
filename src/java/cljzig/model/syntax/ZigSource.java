package cljzig.model.syntax;

import java.nio.charset.StandardCharsets;

/** Zig text that the user wrote: a body, the text of a {@code defz}, or a file. */
public record ZigSource(String text, Tokens tokens, Origin origin) {

  /** Knows where a text came from. It is asked only when something has gone wrong. */
  public interface Origin {
    Position locate(String text, int offset);

    /** The file that the text is, or the empty string for text that is a namespace's own. */
    default String home() {
      return "";
    }
  }

  /** Text that has no file, and is counted from its own first line. */
  public record Unfiled(String label) implements Origin {
    @Override
    public Position locate(String text, int offset) {
      return Position.in(text, offset, null, label);
    }
  }

  public static ZigSource of(String text, Origin origin) {
    return new ZigSource(text, Tokens.of(text), origin);
  }

  public Position locate(int offset) {
    return origin.locate(text, offset);
  }

  /** The position that Zig calls {@code line} and {@code column}, in this text as a file. */
  public Position locate(int line, int column) {
    return locateInLine(offsetOf(line, 1), column);
  }

  /** Exact only where the line is ASCII up to the column. */
  public int offsetOf(int line, int column) {
    int start = 0;
    for (int i = 1; i < line && text.indexOf('\n', start) >= 0; i++) {
      start = text.indexOf('\n', start) + 1;
    }
    return start + column - 1;
  }

  public String textOf(Tokens run) {
    return text.substring(run.at(0).start(), run.at(run.size() - 1).end());
  }

  /** Zig counts columns in bytes. */
  public Position locateInLine(int lineStart, int column) {
    int offset = lineStart;
    int bytes = 1;
    while (bytes < column && offset < text.length() && text.charAt(offset) != '\n') {
      String character = Character.toString(text.codePointAt(offset));
      bytes += character.getBytes(StandardCharsets.UTF_8).length;
      offset += character.length();
    }
    return locate(offset);
  }
}
