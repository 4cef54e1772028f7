package cljzig.codegen;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;

/**
 * Finds the names in Zig text that may refer to something outside it. Where that is in doubt, the
 * name is counted: one too many only brings an unused declaration along.
 */
final class References {
  private References() {}

  static Set<String> in(Tokens tokens) {
    Set<String> references = new HashSet<>();
    Deque<Set<String>> blocks = new ArrayDeque<>();
    Set<String> bound = new HashSet<>();
    blocks.push(new HashSet<>());
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if (token.is("{")) {
        blocks.push(new HashSet<>());
      } else if (token.is("}") && blocks.size() > 1) {
        bound.removeAll(blocks.pop());
      } else if (token.isName() && isBinding(tokens, i)) {
        if (bound.add(token.value())) {
          blocks.getFirst().add(token.value());
        }
      } else if (isReference(tokens, i) && !bound.contains(token.value())) {
        references.add(token.value());
      }
    }
    return references;
  }

  /** A {@code const} in a pointer type binds nothing. */
  private static boolean isBinding(Tokens tokens, int index) {
    Token before = tokens.at(index - 1);
    Token earlier = tokens.at(index - 2);
    return before.is("var")
        || (before.is("const") && !earlier.is("]") && !earlier.is("*") && !earlier.is(")"));
  }

  private static boolean isReference(Tokens tokens, int index) {
    Token before = tokens.at(index - 1);
    if (before.is(".") && !tokens.at(index - 2).is(".")) {
      return tokens.at(index - 4).is("@This");
    }
    if (tokens.at(index).kind() == Token.Kind.STRING) {
      // As in @field(@This(), "name").
      return before.is(",") && tokens.at(index - 4).is("@This");
    }
    boolean label =
        tokens.at(index + 1).is(":") && (before.is("(") || before.is(",") || before.is("{"));
    return tokens.at(index).isName() && !label;
  }
}
