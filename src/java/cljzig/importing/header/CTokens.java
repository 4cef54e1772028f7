package cljzig.importing.header;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Cuts a little preprocessed C into words, to quote it. The compiler says what it means. */
final class CTokens {
  private static final Set<String> ATTRIBUTES =
      Set.of("__attribute__", "__attribute", "__asm__", "__asm", "asm", "__declspec");
  private static final Set<String> NOISE =
      Set.of("extern", "__extension__", "restrict", "__restrict", "__restrict__");

  private CTokens() {}

  static List<String> of(String text) {
    List<String> tokens = new ArrayList<>();
    for (int at = 0, end; at < text.length(); at = end) {
      end = endOfToken(text, at);
      if (text.charAt(at) > ' ') {
        tokens.add(text.substring(at, end));
      }
    }
    return tokens;
  }

  /** The words up to one of {@code ends} outside any brackets, less attributes and the like. */
  static List<String> upTo(String ends, String text, int start) {
    List<String> tokens = new ArrayList<>();
    int depth = 0;
    int attributeDepth = -1;
    for (int at = start, end; at < text.length(); at = end) {
      end = endOfToken(text, at);
      String token = text.substring(at, end);
      if (depth == 0 && token.length() == 1 && ends.contains(token)) {
        break;
      }
      depth += nesting(token);
      if (attributeDepth >= 0) {
        attributeDepth = depth == attributeDepth && token.equals(")") ? -1 : attributeDepth;
      } else if (ATTRIBUTES.contains(token)) {
        attributeDepth = depth;
      } else if (text.charAt(at) > ' ' && !NOISE.contains(token)) {
        tokens.add(token);
      }
    }
    return tokens;
  }

  /** Spaced as C is usually written. */
  static String joined(List<String> tokens) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < tokens.size(); i++) {
      String token = tokens.get(i);
      boolean call = token.equals("(") && !(i + 1 < tokens.size() && tokens.get(i + 1).equals("*"));
      if (i > 0 && !call && !",)[]".contains(token) && !"*([".contains(tokens.get(i - 1))) {
        text.append(' ');
      }
      text.append(token);
    }
    return text.toString();
  }

  /** Empty if no name starts there. */
  static String nameAt(String text, int start) {
    int end = start;
    while (end < text.length() && isInName(text.charAt(end))) {
      end++;
    }
    return text.substring(start, end);
  }

  static int nesting(String token) {
    return "([{".contains(token) ? 1 : ")]}".contains(token) ? -1 : 0;
  }

  private static int endOfToken(String text, int start) {
    char first = text.charAt(start);
    int end = start + 1;
    if (first == '"' || first == '\'') {
      while (end < text.length() && text.charAt(end) != first) {
        end += text.charAt(end) == '\\' ? 2 : 1;
      }
      return Math.min(end + 1, text.length());
    }
    boolean operator = "<>.".indexOf(first) >= 0;
    while (end < text.length()
        && (operator ? text.charAt(end) == first : isInName(first) && isInName(text.charAt(end)))) {
      end++;
    }
    return end;
  }

  private static boolean isInName(char c) {
    return c == '_' || c == '$' || c > '~' || Character.isLetterOrDigit(c);
  }
}
