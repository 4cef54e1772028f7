package cljzig.importing.header;

import cljzig.model.source.Location;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;

/** Finds a declaration's comment in its file: the one just above it, or else just after it. */
final class Comments {
  private final Map<String, List<String>> files = new HashMap<>();

  /** The first paragraph. Lines count from one. */
  String of(String file, int first, int last) {
    List<String> lines =
        files.computeIfAbsent(
            file,
            _ -> Objects.requireNonNullElse(Location.file(file).readText(), "").lines().toList());
    if (first < 1 || last < first || last > lines.size()) {
      return "";
    }
    String above = above(lines, first - 1);
    return above.isEmpty() ? after(lines, last - 1) : above;
  }

  private static String above(List<String> lines, int index) {
    int start = index;
    if (at(lines, index - 1).endsWith("*/")) {
      do {
        start--;
      } while (start > 0 && !lines.get(start).contains("/*"));
      return at(lines, start).startsWith("/*") ? paragraph(lines.subList(start, index)) : "";
    }
    while (at(lines, start - 1).startsWith("//")) {
      start--;
    }
    return paragraph(lines.subList(start, index));
  }

  /** One on a line of its own is about the next declaration, unless a blank line follows it. */
  private static String after(List<String> lines, int index) {
    String rest = lines.get(index).substring(lines.get(index).indexOf(';') + 1).strip();
    boolean trailing = rest.startsWith("/*") || rest.startsWith("//");
    int start = trailing ? index : index + 1;
    String opening = trailing ? rest : at(lines, start);
    if (!opening.startsWith("/*") && !opening.startsWith("//")) {
      return "";
    }
    int end = start + 1;
    while (end < lines.size()
        && (opening.startsWith("/*")
            ? !lines.get(end - 1).contains("*/")
            : !trailing && at(lines, end).startsWith("//"))) {
      end++;
    }
    String text = opening + "\n" + String.join("\n", lines.subList(start + 1, end));
    return trailing || at(lines, end).isEmpty() ? paragraph(text.lines().toList()) : "";
  }

  private static String paragraph(List<String> comment) {
    StringJoiner paragraph = new StringJoiner("\n");
    for (String line : comment) {
      String bare = bare(line.strip());
      if (!bare.isEmpty()) {
        paragraph.add(bare);
      } else if (paragraph.length() > 0) {
        break;
      }
    }
    return paragraph.toString();
  }

  /** Without the marks of a comment at either end. */
  private static String bare(String line) {
    int end = line.endsWith("*/") ? line.length() - 1 : line.length();
    while (end < line.length() && end > 0 && line.charAt(end - 1) == '*') {
      end--;
    }
    int start = 0;
    while (start < end && "/*!".indexOf(line.charAt(start)) >= 0) {
      start++;
    }
    return line.substring(start, end).strip();
  }

  private static String at(List<String> lines, int index) {
    return index < 0 || index >= lines.size() ? "" : lines.get(index).strip();
  }
}
