package cljzig.model.syntax;

import org.jspecify.annotations.Nullable;

/** The comment {@code //! clj-zig: some.ns}, by which a file says whose it is. */
public final class NamespaceComment {
  private NamespaceComment() {}

  public static @Nullable String namespaceOf(ZigSource source) {
    for (Token comment : source.tokens().comments()) {
      String namespace = namespaceIn(comment);
      if (namespace != null) {
        return namespace;
      }
    }
    return null;
  }

  public static @Nullable String namespaceIn(Token comment) {
    String text = comment.value();
    int colon = text.indexOf(':');
    boolean header =
        text.startsWith("//!") && colon > 0 && text.substring(3, colon).strip().equals("clj-zig");
    return header ? text.substring(colon + 1).strip() : null;
  }
}
