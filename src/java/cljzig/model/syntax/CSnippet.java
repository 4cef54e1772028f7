package cljzig.model.syntax;

import cljzig.model.type.Names;
import java.util.List;

/**
 * A C function that generated Zig carries as a string, for a call that only a C compiler makes
 * correctly.
 *
 * @param preamble whole lines that declare what it uses. Snippets with the same one share a file
 * @param code its definition, on one line
 */
public record CSnippet(String preamble, String symbol, String code) {
  /** The function of {@code c.zig} that takes the string. */
  public static final String FUNCTION = "embeddedC";

  /** What the definition starts with, so that no other library sees it. */
  public static final String HIDDEN = "__attribute__((visibility(\"hidden\"))) ";

  /** Those in some Zig. They do not tell their symbols. */
  public static List<CSnippet> in(Tokens tokens) {
    return tokens.argumentsOf(FUNCTION).stream().map(CSnippet::parse).toList();
  }

  /** A Zig expression for its address, as a pointer to that function type. */
  public String address(String type) {
    return "__rt.c.%s(%s, %s, %s)"
        .formatted(FUNCTION, Names.literal(preamble + code), type, Names.literal(symbol));
  }

  private static CSnippet parse(String text) {
    int code = text.lastIndexOf('\n') + 1;
    return new CSnippet(text.substring(0, code), "", text.substring(code));
  }
}
