package cljzig.codegen;

import org.jspecify.annotations.Nullable;

/** The comment {@code //! clj-zig: some.ns}, by which a file says whose it is. */
public final class Header {
  private Header() {}

  public static @Nullable String namespaceOf(Source source) {
    for (Token comment : source.tokens().comments()) {
      String namespace = namespaceIn(comment);
      if (namespace != null) {
        return namespace;
      }
    }
    return null;
  }

  static @Nullable String namespaceIn(Token comment) {
    String text = comment.value();
    int colon = text.indexOf(':');
    boolean header =
        text.startsWith("//!") && colon > 0 && text.substring(3, colon).strip().equals("clj-zig");
    return header ? text.substring(colon + 1).strip() : null;
  }
}
