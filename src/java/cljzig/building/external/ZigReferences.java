package cljzig.building.external;

import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import java.util.ArrayList;
import java.util.List;

/**
 * The other files that a Zig file names.
 *
 * @param imports Zig files
 * @param embeds the literals that an {@code @embedFile} starts with, and what is imported as data
 * @param computed for each {@code @embedFile} of something else than one literal, its literals
 * @param literals the strings that could be the name of a file
 */
record ZigReferences(
    List<String> imports,
    List<String> embeds,
    List<String> headers,
    List<List<String>> computed,
    List<String> literals) {

  static final ZigReferences NONE =
      new ZigReferences(List.of(), List.of(), List.of(), List.of(), List.of());

  static ZigReferences in(String text) {
    Tokens tokens = Tokens.of(text);
    List<String> embeds = new ArrayList<>(tokens.argumentsOf("@embedFile"));
    List<String> imports = new ArrayList<>();
    for (String path : tokens.argumentsOf("@import")) {
      if (path.endsWith(".zig") || path.endsWith(".zon")) {
        (path.endsWith(".zig") ? imports : embeds).add(path);
      }
    }
    List<List<String>> computed = new ArrayList<>();
    List<String> literals = new ArrayList<>();
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i);
      if (token.is("@embedFile") && !(isString(tokens.at(i + 2)) && tokens.at(i + 3).is(")"))) {
        computed.add(literalsOfCall(tokens, i + 1));
      } else if (isString(token) && token.value().matches("[^\\x00-\\x1f]{1,200}")) {
        literals.add(token.value());
      }
    }
    return new ZigReferences(imports, embeds, tokens.argumentsOf("@cInclude"), computed, literals);
  }

  /** The strings between the bracket at {@code open} and its partner. */
  static List<String> literalsOfCall(Tokens tokens, int open) {
    List<String> literals = new ArrayList<>();
    int depth = 0;
    for (int i = open; i < tokens.size() && (i == open || depth > 0); i++) {
      Token token = tokens.at(i);
      depth += token.is("(") || token.is("{") ? 1 : token.is(")") || token.is("}") ? -1 : 0;
      if (isString(token)) {
        literals.add(token.value());
      }
    }
    return literals;
  }

  private static boolean isString(Token token) {
    return token.kind() == Token.Kind.STRING;
  }
}
