package cljzig.model.syntax;

/**
 * One token of Zig.
 *
 * @param value the text; for a string or a quoted identifier, what it spells
 */
public record Token(Kind kind, String value, int start, int end) {
  public enum Kind {
    /** An identifier or a keyword. */
    WORD,
    /** {@code @"..."}. */
    QUOTED,
    BUILTIN,
    STRING,
    /** A number, a character, or one line of a multiline string. */
    LITERAL,
    /** One character of punctuation. */
    MARK,
    COMMENT,
    END
  }

  /** Whether this is that keyword, builtin or mark. */
  public boolean is(String text) {
    return (kind == Kind.WORD || kind == Kind.MARK || kind == Kind.BUILTIN) && value.equals(text);
  }

  public boolean isName() {
    return kind == Kind.WORD || kind == Kind.QUOTED;
  }

  /** One for an opening bracket, minus one for a closing bracket, and otherwise zero. */
  public int nesting() {
    if (kind != Kind.MARK) {
      return 0;
    }
    return "([{".contains(value) ? 1 : ")]}".contains(value) ? -1 : 0;
  }
}
