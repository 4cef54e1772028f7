package cljzig.model.analysis;

import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * What a function's body plainly does with one parameter, going by the names that the standard
 * library gives to such things.
 *
 * @param onlyRead whether it keeps no pointer to the argument itself
 * @param copied whether it makes a copy of the whole, which points to all that the argument does
 * @param holders the variables and parameters that it stores the argument in
 */
public record ParameterUse(boolean onlyRead, boolean copied, Set<String> holders) {
  public static final ParameterUse UNKNOWN = new ParameterUse(false, false, Set.of());

  private static final Pattern COPIERS = Pattern.compile("dupe|dupeZ|dupeSentinel|@memcpy");
  private static final Pattern READERS =
      Pattern.compile(
          COPIERS
              + "|writeAll|print|allocPrint|eql|startsWith|endsWith|indexOf"
              + "|order|get|getPtr|contains|remove|fetchRemove|swapRemove|orderedRemove|hash");
  private static final Pattern STORERS =
      Pattern.compile("(put|fetchPut|getOrPut|append|insert|push|add)(?!.*Slice).*");

  /** Their results point to what their arguments do. */
  private static final Pattern VIEWERS = Pattern.compile("trim.*|span|sliceTo|init");

  /** {@code function} starts with the declaration. */
  static ParameterUse of(Tokens function, String name) {
    int open = Escapes.bodyOf(function, 0);
    boolean onlyRead = function.at(open).is("{");
    boolean copied = false;
    Set<String> holders = new HashSet<>();
    Deque<String> calls = new ArrayDeque<>();
    for (int i = open, end = function.closing(open); i < end; i++) {
      Token token = function.at(i);
      if (token.is("(")) {
        calls.push(function.at(i - 1).value());
      } else if (token.is(")")) {
        calls.poll();
      } else if (isVariable(function, i) && token.value().equals(name)) {
        String call = calls.isEmpty() ? "" : calls.peek();
        boolean measured = function.at(i + 1).is(".") && function.at(i + 2).is("len");
        onlyRead &= measured || READERS.matcher(call).matches();
        copied |= isWhole(function, i) && COPIERS.matcher(call).matches();
      } else if (isVariable(function, i) && stores(function, i, name)) {
        holders.add(token.value());
      }
    }
    // After getOrPut, a map's key is replaced by a copy.
    return new ParameterUse(onlyRead, copied, copied ? Set.of() : holders);
  }

  /** Whether the path that starts at {@code holder} is assigned the name, or has it added. */
  private static boolean stores(Tokens tokens, int holder, String name) {
    int next = Escapes.afterPath(tokens, holder);
    if (tokens.at(next).is("(")) {
      return next > holder + 1
          && STORERS.matcher(tokens.at(next - 1).value()).matches()
          && passes(tokens, next + 1, name);
    }
    boolean startsStatement = tokens.at(holder - 1).value().matches("[;{})|>]|else");
    return startsStatement && Escapes.isAssignment(tokens, next) && passes(tokens, next + 1, name);
  }

  /** Whether the expressions from {@code first} to a semicolon or a bracket evaluate to it. */
  private static boolean passes(Tokens tokens, int first, String name) {
    for (int i = first, depth = 0; i < tokens.size() && depth >= 0 && !tokens.at(i).is(";"); i++) {
      if (tokens.at(i).is("(") && !VIEWERS.matcher(tokens.at(i - 1).value()).matches()) {
        i = tokens.closing(i);
      } else if (isVariable(tokens, i) && tokens.at(i).value().equals(name) && isWhole(tokens, i)) {
        return true;
      } else {
        depth += tokens.at(i).nesting();
      }
    }
    return false;
  }

  private static boolean isVariable(Tokens tokens, int index) {
    return tokens.at(index).isName() && !tokens.at(index - 1).is(".");
  }

  private static boolean isWhole(Tokens tokens, int index) {
    return Escapes.afterPath(tokens, index) == index + 1;
  }
}
