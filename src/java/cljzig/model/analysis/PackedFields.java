package cljzig.model.analysis;

import cljzig.model.syntax.Tokens;
import java.util.Set;

/** Reads the fields of packed types from their source. */
public final class PackedFields {
  private static final Set<String> DECLARERS = Set.of("pub", "inline", "fn", "const", "var");

  private PackedFields() {}

  /** The tokens of the fields of each packed type inside the declarations of that name. */
  public static String in(Tokens tokens, String name) {
    StringBuilder fields = new StringBuilder();
    for (int i = 1; i < tokens.size(); i++) {
      if (tokens.at(i).value().equals(name) && DECLARERS.contains(tokens.at(i - 1).value())) {
        int end = endOfDeclaration(tokens, i - 1);
        for (; i < end; i++) {
          if (tokens.at(i).is("packed")) {
            addFields(tokens, i + tokens.slice(i, end).indexOf("{"), fields);
          }
        }
      }
    }
    return fields.toString();
  }

  private static void addFields(Tokens tokens, int open, StringBuilder fields) {
    for (int i = open + 1, end = tokens.closing(open); i < end; i++) {
      if (DECLARERS.contains(tokens.at(i).value())) {
        i = endOfDeclaration(tokens, i);
      } else {
        fields.append(tokens.at(i).value()).append(' ');
      }
    }
  }

  /** The index of its semicolon, or of the brace that ends a function. */
  private static int endOfDeclaration(Tokens tokens, int first) {
    boolean function = false;
    int i = first;
    for (; i < tokens.size() && !tokens.at(i).is(";"); i++) {
      function |= tokens.at(i).is("fn") && tokens.at(i + 1).isName();
      if (function && tokens.at(i).is("{") && !tokens.opensType(i)) {
        return tokens.closing(i);
      }
      i = tokens.at(i).nesting() > 0 ? tokens.closing(i) : i;
    }
    return i;
  }
}
