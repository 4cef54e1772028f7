package cljzig.model.analysis;

import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Names;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;

/**
 * Whether a function of a file may keep a pointer beyond its call, as far as the text shows:
 * reflection sees neither a body nor a private variable. In doubt, it may.
 */
public final class Escapes {
  private final Tokens tokens;
  private final Set<String> variables = new HashSet<>();
  private final Set<String> keepers = new HashSet<>();

  public Escapes(ZigSource source) {
    tokens = source.tokens();
    findVariables();
    for (boolean grew = !variables.isEmpty(); grew; ) {
      grew = false;
      for (int i = 0; i < tokens.size(); i++) {
        if (tokens.at(i).is("fn") && tokens.at(i + 1).isName() && keepsState(i)) {
          grew |= keepers.add(tokens.at(i + 1).value());
        }
      }
    }
  }

  /**
   * Whether the function whose {@code fn} is at {@code keyword} may store a pointer in a global.
   */
  boolean keepsState(int keyword) {
    int open = bodyOf(tokens, keyword);
    for (int i = open, end = tokens.closing(open); i < end; i++) {
      String name = tokens.at(i).isName() ? tokens.at(i).value() : "";
      if ((variables.contains(name) && mayChange(i))
          || (keepers.contains(name) && tokens.at(i + 1).is("("))) {
        return true;
      }
    }
    return false;
  }

  /** Those that outlive a call, and may hold a pointer. */
  Set<String> variables() {
    return variables;
  }

  static int bodyOf(Tokens tokens, int keyword) {
    int open = keyword;
    while (open < tokens.size()
        && !tokens.at(open).is(";")
        && !(tokens.at(open).is("{") && !tokens.opensType(open))) {
      open = (tokens.at(open).nesting() > 0 ? tokens.closing(open) : open) + 1;
    }
    return open;
  }

  private void findVariables() {
    Deque<Boolean> inType = new ArrayDeque<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if (token.is("{")) {
        inType.push(tokens.opensType(i));
      } else if (token.is("}")) {
        inType.poll();
      } else if (token.is("var") && (inType.isEmpty() || inType.peek()) && !holdsNumbers(i + 3)) {
        variables.add(tokens.at(i + 1).value());
      }
    }
  }

  /** Whether the type at {@code index} is a number, or an array or an atomic of numbers. */
  private boolean holdsNumbers(int index) {
    Token first = tokens.at(index);
    if (first.is("[")) {
      boolean array =
          !tokens.at(index + 1).is("]") && tokens.at(index + 1).kind() != Token.Kind.MARK;
      return array && holdsNumbers(tokens.closing(index) + 1);
    }
    if (first.is("?") || (first.isName() && tokens.at(index + 1).is("."))) {
      return holdsNumbers(index + (first.is("?") ? 1 : 2));
    }
    if (first.is("Value") && tokens.at(index - 2).is("atomic")) {
      return holdsNumbers(index + 2);
    }
    return Names.isPrimitiveType(first.value()) || first.is("true") || first.is("false");
  }

  /** Whether the variable, or a part of it, is assigned, pointed to, or has a method called. */
  private boolean mayChange(int index) {
    int next = afterPath(tokens, index);
    return tokens.at(index - 1).is("&")
        || tokens.at(next).is("(")
        || isAssignment(tokens, next)
        || (tokens.at(next + 1).is("|") && tokens.at(next + 2).is("*"));
  }

  /** Where the fields and indices end that follow the name at {@code index}. */
  static int afterPath(Tokens tokens, int index) {
    int next = index + 1;
    while (tokens.at(next).is(".") || tokens.at(next).is("[")) {
      next = tokens.at(next).is(".") ? next + 2 : tokens.closing(next) + 1;
    }
    return next;
  }

  static boolean isAssignment(Tokens tokens, int index) {
    return tokens.at(index).is("=")
        && !tokens.at(index + 1).is("=")
        && !tokens.at(index + 1).is(">");
  }
}
