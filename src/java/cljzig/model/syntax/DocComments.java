package cljzig.model.syntax;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/** Finds the {@code ///} comments of declarations. A declaration without any has the empty text. */
public final class DocComments {
  private DocComments() {}

  /** Of a constant, by the names that lead to it from the top of its file. */
  public static String ofConstant(ZigSource source, List<String> path) {
    Tokens tokens = source.tokens();
    int level = 0;
    int depth = 0;
    for (int i = 0; i < tokens.size(); i++) {
      depth += tokens.at(i).nesting();
      if (depth == level
          && tokens.at(i).is("const")
          && tokens.at(i + 1).value().equals(path.get(level))) {
        if (++level == path.size()) {
          return before(source, i);
        }
      } else if (depth < level && tokens.at(i).is(";")) {
        break;
      }
    }
    return "";
  }

  /** Of the declaration on the line of the token at {@code index}. */
  public static String before(ZigSource source, int index) {
    String text = source.text();
    Deque<String> lines = new ArrayDeque<>();
    for (int end = text.lastIndexOf('\n', source.tokens().at(index).start()); end > 0; ) {
      int start = text.lastIndexOf('\n', end - 1);
      String line = text.substring(start + 1, end).strip();
      if (line.startsWith("///") && !line.startsWith("////")) {
        lines.addFirst(line.replaceFirst("/// ?", ""));
      } else if (!line.isEmpty() && !line.startsWith("//")) {
        break;
      }
      end = start;
    }
    return String.join("\n", lines);
  }
}
