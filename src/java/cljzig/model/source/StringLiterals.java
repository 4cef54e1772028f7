package cljzig.model.source;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Finds a string literal in Clojure source. */
final class StringLiterals {
  private StringLiterals() {}

  /**
   * Finds the first literal from {@code from} on that reads as {@code value}, or else the last
   * before. Returns where each of its characters is written, and then where it closes.
   */
  static int @Nullable [] find(String source, String value, int from) {
    int[] earlier = null;
    for (int i = 0; i < source.length(); i++) {
      switch (source.charAt(i)) {
        case '\\' -> i++;
        case ';' -> i = source.indexOf('\n', i) < 0 ? source.length() : source.indexOf('\n', i);
        case '"' -> {
          int[] offsets = match(source, i + 1, value);
          if (offsets != null && i >= from) {
            return offsets;
          }
          earlier = offsets == null ? earlier : offsets;
          i = closingQuote(source, i + 1);
        }
        default -> {}
      }
    }
    return earlier;
  }

  private static int closingQuote(String source, int start) {
    int i = start;
    while (i < source.length() && source.charAt(i) != '"') {
      i += source.charAt(i) == '\\' ? 2 : 1;
    }
    return i;
  }

  private static int @Nullable [] match(String source, int start, String value) {
    int end = closingQuote(source, start);
    if (end >= source.length() || end - start < value.length()) {
      return null;
    }
    int[] offsets = new int[value.length() + 1];
    int at = start;
    for (int i = 0; i < value.length(); i++) {
      offsets[i] = at;
      int length = at < end ? spelling(source, at, value.charAt(i)) : 0;
      if (length == 0) {
        return null;
      }
      at += length;
    }
    offsets[value.length()] = at;
    return at == end ? offsets : null;
  }

  /** How many characters at {@code at} spell {@code c}, or zero if they do not. */
  private static int spelling(String source, int at, char c) {
    if (source.charAt(at) != '\\') {
      return source.charAt(at) == c ? 1 : 0;
    }
    int simple = "\n\t\r\b\f\\\"".indexOf(c);
    if (simple >= 0 && source.charAt(at + 1) == "ntrbf\\\"".charAt(simple)) {
      return 2;
    }
    if (source.regionMatches(true, at + 1, "u" + HexFormat.of().toHexDigits(c), 0, 5)) {
      return 6;
    }
    int digits = 0;
    int octal = 0;
    while (digits < 3 && Character.digit(source.charAt(at + 1 + digits), 8) >= 0) {
      octal = octal * 8 + Character.digit(source.charAt(at + 1 + digits++), 8);
    }
    return digits > 0 && octal == c ? digits + 1 : 0;
  }
}
