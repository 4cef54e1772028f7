package cljzig.model.syntax;

import cljzig.model.syntax.Token.Kind;
import cljzig.model.type.Names;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;

/**
 * Zig text as tokens. It takes any text, and leaves it to the compiler to say what is wrong.
 *
 * @param all the tokens, without comments
 */
public record Tokens(List<Token> all, List<Token> comments) {
  private static final Token END = new Token(Kind.END, "", 0, 0);
  private static final List<String> TYPE_KEYWORDS =
      List.of("struct", "union", "enum", "opaque", "error");

  public static Tokens of(String text) {
    List<Token> tokens = new ArrayList<>();
    List<Token> comments = new ArrayList<>();
    int position = 0;
    while (position < text.length()) {
      if (text.charAt(position) <= ' ') {
        position++;
        continue;
      }
      Token token = read(text, position);
      (token.kind() == Kind.COMMENT ? comments : tokens).add(token);
      position = token.end();
    }
    return new Tokens(tokens, comments);
  }

  public int size() {
    return all.size();
  }

  /** The token at {@code index}; outside the text, one that matches nothing. */
  public Token at(int index) {
    return index >= 0 && index < all.size() ? all.get(index) : END;
  }

  public Tokens slice(int from, int to) {
    return new Tokens(all.subList(from, to), List.of());
  }

  /** The index of the bracket that closes the one at {@code open}, or the size if none does. */
  public int closing(int open) {
    int depth = 0;
    for (int i = open; i < size(); i++) {
      depth += at(i).nesting();
      if (depth <= 0) {
        return i;
      }
    }
    return size();
  }

  /** The index of the first token that is {@code text}, or the size if none is. */
  public int indexOf(String text) {
    int index = 0;
    while (index < size() && !at(index).is(text)) {
      index++;
    }
    return index;
  }

  /** The index of the first token that starts at or after an offset in the text. */
  public int indexAt(int offset) {
    int found =
        Collections.binarySearch(
            all, new Token(Kind.END, "", offset, offset), Comparator.comparingInt(Token::start));
    return found >= 0 ? found : -found - 1;
  }

  /** Whether the brace at {@code index} starts the members of a type, and not statements. */
  public boolean opensType(int index) {
    int before = index - 1;
    for (int depth = at(before).is(")") ? -1 : 0; depth < 0 && before > 0; ) {
      depth += at(--before).nesting();
      before -= depth == 0 ? 1 : 0;
    }
    return at(before).kind() == Kind.WORD && TYPE_KEYWORDS.contains(at(before).value());
  }

  /** The literal strings given to a builtin, such as the paths given to {@code @import}. */
  public List<String> argumentsOf(String builtin) {
    List<String> arguments = new ArrayList<>();
    for (int i = 0; i < size(); i++) {
      if (at(i).is(builtin) && at(i + 1).is("(") && at(i + 2).kind() == Kind.STRING) {
        arguments.add(at(i + 2).value());
      }
    }
    return arguments;
  }

  private static Token read(String text, int start) {
    char first = text.charAt(start);
    if (text.startsWith("//", start) || text.startsWith("\\\\", start)) {
      int newline = text.indexOf('\n', start);
      return verbatim(
          first == '/' ? Kind.COMMENT : Kind.LITERAL,
          text,
          start,
          newline < 0 ? text.length() : newline);
    }
    if (first == '"' || text.startsWith("@\"", start)) {
      int open = first == '"' ? start : start + 1;
      int close = closingQuote(text, open);
      return new Token(
          first == '"' ? Kind.STRING : Kind.QUOTED,
          unescape(text.substring(open + 1, close)),
          start,
          Math.min(close + 1, text.length()));
    }
    if (first == '\'') {
      return verbatim(
          Kind.LITERAL, text, start, Math.min(closingQuote(text, start) + 1, text.length()));
    }
    if (first != '@' && !Names.isIdentifierPart(first)) {
      return verbatim(Kind.MARK, text, start, start + 1);
    }
    int end = start + 1;
    while (end < text.length() && Names.isIdentifierPart(text.charAt(end))) {
      end++;
    }
    Kind kind = first == '@' ? Kind.BUILTIN : Character.isDigit(first) ? Kind.LITERAL : Kind.WORD;
    return verbatim(kind, text, start, end);
  }

  private static Token verbatim(Kind kind, String text, int start, int end) {
    return new Token(kind, text.substring(start, end), start, end);
  }

  /** A quotation that is never closed ends with its line. */
  private static int closingQuote(String text, int open) {
    int i = open + 1;
    while (i < text.length() && text.charAt(i) != text.charAt(open) && text.charAt(i) != '\n') {
      i += text.charAt(i) == '\\' ? 2 : 1;
    }
    return Math.min(i, text.length());
  }

  private static String unescape(String text) {
    if (text.indexOf('\\') < 0) {
      return text;
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      int done = 0;
      for (int slash = text.indexOf('\\'); slash >= 0; slash = text.indexOf('\\', done)) {
        bytes.writeBytes(text.substring(done, slash).getBytes(StandardCharsets.UTF_8));
        done = escape(text, slash + 1, bytes);
      }
      bytes.writeBytes(text.substring(done).getBytes(StandardCharsets.UTF_8));
      return bytes.toString(StandardCharsets.UTF_8);
    } catch (IllegalArgumentException | IndexOutOfBoundsException malformed) {
      return text;
    }
  }

  /** Writes what the escape at {@code at} stands for, and returns where it ends. */
  private static int escape(String text, int at, ByteArrayOutputStream bytes) {
    switch (text.charAt(at)) {
      case 'x' -> {
        bytes.write(HexFormat.fromHexDigits(text, at + 1, at + 3));
        return at + 3;
      }
      case 'u' -> {
        int close = text.indexOf('}', at);
        int codePoint = HexFormat.fromHexDigits(text, at + 2, close);
        bytes.writeBytes(Character.toString(codePoint).getBytes(StandardCharsets.UTF_8));
        return close + 1;
      }
      case 'n' -> bytes.write('\n');
      case 'r' -> bytes.write('\r');
      case 't' -> bytes.write('\t');
      default -> bytes.write(text.charAt(at));
    }
    return at + 1;
  }
}
