package cljzig.importing.header;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A {@code #define}.
 *
 * @param parameters null unless it is called like a function
 * @param own whether one of the headers' own files defines it
 */
record Macro(String name, @Nullable List<String> parameters, String body, boolean own) {
  /** From what follows {@code #define} in the preprocessor's output. */
  static Macro parse(String text, boolean own) {
    String name = CTokens.nameAt(text, 0);
    if (!text.startsWith("(", name.length())) {
      return new Macro(name, null, text.substring(name.length()).strip(), own);
    }
    int close = text.indexOf(')');
    String list = text.substring(name.length() + 1, close);
    List<String> parameters = list.isEmpty() ? List.of() : List.of(list.split(", ?", -1));
    return new Macro(name, parameters, text.substring(close + 1).strip(), own);
  }

  /** Its body, or that of the macro which it is only another name for. */
  String meaning(Map<String, Macro> all) {
    Set<String> seen = new HashSet<>(Set.of(name));
    String meaning = body;
    for (Macro next; (next = all.get(meaning)) != null && next.parameters == null; ) {
      if (!seen.add(meaning)) {
        break;
      }
      meaning = next.body;
    }
    return meaning;
  }

  /** Whether a question about it ends where it should, and so cannot spoil the next. */
  boolean isBalanced(Map<String, Macro> all) {
    return isBalanced(all, new HashSet<>());
  }

  private boolean isBalanced(Map<String, Macro> all, Set<String> seen) {
    int depth = 0;
    for (String token : seen.add(name) ? CTokens.of(body) : List.<String>of()) {
      depth += CTokens.nesting(token);
      Macro used = all.get(token);
      if (depth < 0 || token.equals(";") || (used != null && !used.isBalanced(all, seen))) {
        return false;
      }
    }
    return depth == 0;
  }
}
