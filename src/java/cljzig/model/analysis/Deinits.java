package cljzig.model.analysis;

import cljzig.model.syntax.Tokens;
import java.util.Set;

/**
 * Closing a handle calls its type's {@code deinit}, if it has one. Where Zig cannot be asked about
 * a private one, that would be skipped in silence, so each is made public.
 */
public final class Deinits {
  private static final Set<String> MODIFIERS = Set.of("inline", "noinline", "export");

  private Deinits() {}

  /** No line moves. */
  public static String madePublic(String text) {
    Tokens tokens = Tokens.of(text);
    StringBuilder changed = new StringBuilder(text);
    for (int i = tokens.size() - 2; i >= 0; i--) {
      if (tokens.at(i + 1).is("deinit") && isDeclaration(tokens, i)) {
        int first = MODIFIERS.contains(tokens.at(i - 1).value()) ? i - 1 : i;
        if (!tokens.at(first - 1).is("pub")) {
          changed.insert(tokens.at(first).start(), "pub ");
        }
      }
    }
    return changed.toString();
  }

  private static boolean isDeclaration(Tokens tokens, int index) {
    if (!tokens.at(index).is("fn") && !tokens.at(index).is("const")) {
      return false;
    }
    int open = index;
    for (int depth = 0; depth <= 0 && open > 0; ) {
      depth += tokens.at(--open).nesting();
    }
    return tokens.at(open).is("{") && tokens.opensType(open);
  }
}
