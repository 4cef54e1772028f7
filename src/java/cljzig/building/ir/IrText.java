package cljzig.building.ir;

import cljzig.model.type.Names;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The spelling of LLVM's IR: its names, strings and numbers. */
final class IrText {
  private static final Pattern NUMBER =
      Pattern.compile("(__(?:anon|func|struct|enum|union|opaque))_\\d+");
  private static final Pattern ESCAPE = Pattern.compile("\\\\(\\p{XDigit}{2}|\\\\)");

  /** A word, a name, a string, or a pair of brackets with all between them. */
  record Term(int start, int end) {
    String in(String text) {
      return text.substring(start, end);
    }
  }

  private IrText() {}

  /** Without the numbers of anonymous types and instances, which differ between builds. */
  static String unnumbered(String text) {
    return text.contains("__") ? NUMBER.matcher(text).replaceAll("$1_0") : text;
  }

  static String lineAt(String text, int start) {
    return text.substring(start, endOfLine(text, start));
  }

  static int endOfLine(String text, int start) {
    int end = text.indexOf('\n', start);
    return end < 0 ? text.length() : end;
  }

  /** Splits at spaces and commas, and on either side of what is in brackets. */
  static List<Term> terms(String text) {
    List<Term> terms = new ArrayList<>();
    int start = 0;
    int depth = 0;
    for (int i = 0; i <= text.length(); i++) {
      char c = i < text.length() ? text.charAt(i) : ' ';
      boolean opens = "([{<".indexOf(c) >= 0;
      if (depth == 0 && (opens || c == ' ' || c == ',')) {
        if (start < i) {
          terms.add(new Term(start, i));
        }
        start = opens ? i : i + 1;
      }
      if (c == '"') {
        i = Math.max(i, text.indexOf('"', i + 1));
      } else if (opens) {
        depth++;
      } else if (")]}>".indexOf(c) >= 0 && --depth == 0) {
        terms.add(new Term(start, i + 1));
        start = i + 1;
      }
    }
    return terms;
  }

  /** The index of the first term that follows a comma, or the number of terms if none does. */
  static int firstAfterComma(String text, List<Term> terms) {
    int index = 1;
    while (index < terms.size() && text.charAt(terms.get(index - 1).end()) != ',') {
      index++;
    }
    return index;
  }

  /** Whether a value is a struct, an array or a vector, written out. */
  static boolean isAggregate(String value) {
    return "{[<".indexOf(value.charAt(0)) >= 0;
  }

  static List<String> elementsOf(String aggregate) {
    int brackets = aggregate.startsWith("<{") ? 2 : 1;
    String inner = aggregate.substring(brackets, aggregate.length() - brackets);
    List<String> elements = new ArrayList<>();
    for (List<Term> rest = terms(inner), all = rest; !rest.isEmpty(); ) {
      int count = firstAfterComma(inner, rest);
      elements.add(inner.substring(rest.getFirst().start(), rest.get(count - 1).end()));
      rest = all.subList(all.size() - rest.size() + count, all.size());
    }
    return elements;
  }

  static String nameAt(String text, int sigil) {
    String name = text.substring(sigil + 1, endOfName(text, sigil));
    return name.startsWith("\"") ? unescaped(name.substring(1, name.length() - 1)) : name;
  }

  static int endOfName(String text, int sigil) {
    if (text.startsWith("\"", sigil + 1)) {
      return text.indexOf('"', sigil + 2) + 1;
    }
    int end = sigil + 1;
    while (end < text.length()
        && (Names.isIdentifierPart(text.charAt(end)) || "-$.".indexOf(text.charAt(end)) >= 0)) {
      end++;
    }
    return end;
  }

  /** -1 if the key is absent. */
  static int number(String line, String key) {
    String digits = digits(line, key);
    return digits.isEmpty() ? -1 : Integer.parseInt(digits);
  }

  static String digits(String line, String key) {
    int at = line.lastIndexOf(key);
    int end = at + key.length();
    while (at >= 0 && end < line.length() && Character.isDigit(line.charAt(end))) {
      end++;
    }
    return at < 0 ? "" : line.substring(at + key.length(), end);
  }

  static String quoted(String line, String opening) {
    int at = line.indexOf(opening);
    int start = at + opening.length();
    return at < 0 ? "" : unescaped(line.substring(start, line.indexOf('"', start)));
  }

  private static String unescaped(String text) {
    if (text.indexOf('\\') < 0) {
      return decoded(text);
    }
    String bytes =
        ESCAPE
            .matcher(text)
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        escape.group(1).equals("\\")
                            ? "\\"
                            : Character.toString(Integer.parseInt(escape.group(1), 16))));
    return decoded(bytes);
  }

  private static String decoded(String bytes) {
    return new String(bytes.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8);
  }
}
