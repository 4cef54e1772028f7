package cljzig.model.analysis;

import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.References;
import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds text that may reach a top-level declaration by a name that only the compiler knows. */
final class ComputedNames {
  private static final List<String> REFLECTORS = List.of("@hasDecl", "@field", "@typeInfo");

  /** The names that stand for the top level. */
  private final Set<String> selves = new HashSet<>();

  private ComputedNames() {}

  static boolean mayBeIn(List<Fragment> texts) {
    if (texts.stream().noneMatch(text -> text.text().contains("@This"))) {
      return false;
    }
    ComputedNames search = new ComputedNames();
    // A first round finds the names for the top level, which may be declared after their use.
    texts.forEach(search::scan);
    return texts.stream().anyMatch(search::scan);
  }

  private boolean scan(Fragment text) {
    Tokens tokens = text.tokens();
    // A file is often a type of its own, which it passes around for other ends.
    boolean inFile = !text.source().origin().home().isEmpty();
    Deque<Boolean> opensType = new ArrayDeque<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      boolean atTop = !opensType.contains(true);
      if (token.is("{")) {
        opensType.push(tokens.opensType(i));
      } else if (token.is("}")) {
        opensType.poll();
      } else if (atTop && References.bindsThis(tokens, i)) {
        selves.add(token.value());
      } else if (token.is("@This") ? atTop : token.isName() && selves.contains(token.value())) {
        if (isHandedOver(tokens, i, token.is("@This") ? i + 3 : i + 1, inFile)) {
          return true;
        }
      }
    }
    return false;
  }

  /** Whether the tokens from {@code start} to {@code end} are an argument, with no name beside. */
  private static boolean isHandedOver(Tokens tokens, int start, int end, boolean onlyToReflector) {
    boolean reflected = REFLECTORS.stream().anyMatch(tokens.at(start - 2)::is);
    boolean named = tokens.at(end + 1).kind() == Token.Kind.STRING && tokens.at(end + 2).is(")");
    return (tokens.at(start - 1).is("(") || tokens.at(start - 1).is(","))
        && (tokens.at(end).is(")") || tokens.at(end).is(","))
        && (reflected ? !named : !onlyToReflector);
  }
}
