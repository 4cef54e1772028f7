package cljzig.model.analysis;

import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;

/** Tells from its words alone whether Zig text could have anything to share with other code. */
public final class Statics {
  private static final Set<String> CONTAINERS = Set.of("struct", "union", "enum", "opaque");

  private Statics() {}

  /** False only if it declares no global variable, and looks at no address. */
  public static boolean mayBeIn(Tokens tokens) {
    Deque<Boolean> inContainer = new ArrayDeque<>(List.of(true));
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if (token.is("{")) {
        inContainer.push(CONTAINERS.contains(Renaming.keywordBefore(tokens, i)));
      } else if (token.is("}") && inContainer.size() > 1) {
        inContainer.pop();
      } else if (token.is("@intFromPtr") || (token.is("var") && inContainer.getFirst())) {
        return true;
      }
    }
    return false;
  }
}
