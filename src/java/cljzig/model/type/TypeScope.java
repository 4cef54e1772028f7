package cljzig.model.type;

import clojure.lang.Symbol;
import org.jspecify.annotations.Nullable;

/** Where type names are looked up. Each name comes with the namespace it was written in. */
public interface TypeScope {
  @Nullable TypeDeclaration find(Symbol namespace, Symbol name);

  /** The namespace that {@code name} belongs to, with any alias followed. */
  default Symbol homeOf(Symbol namespace, Symbol name) {
    return namespace;
  }

  /** How the type of that name lies in memory, if that is known outside Zig. */
  default @Nullable NativeType nativeType(Symbol namespace, Symbol name) {
    return null;
  }

  /** Whether {@code name} is promised by {@code declarez}. */
  default boolean isAnnounced(Symbol namespace, Symbol name) {
    return false;
  }
}
