package cljzig.defining.forms;

import cljzig.base.data.Data;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Quotes the types in a macro's evaluated argument, as those of a {@code defnz} need no quote. */
public final class Quoting {
  private Quoting() {}

  /** Each literal signature in the literal map of an {@code importz}. */
  public static @Nullable Object signatures(@Nullable Object source) {
    if (!(source instanceof IPersistentMap options
        && Data.get(options, "signatures") instanceof IPersistentMap signatures)) {
      return source;
    }
    IPersistentMap quoted = signatures;
    for (Map.Entry<?, ?> entry : Data.entries(signatures)) {
      if (entry.getValue() instanceof IPersistentVector
          || entry.getValue() instanceof IPersistentMap) {
        quoted = quoted.assoc(entry.getKey(), quote(entry.getValue()));
      }
    }
    return Data.assoc(options, "signatures", quoted);
  }

  /** The names in a type form. The length of an array is evaluated. */
  public static @Nullable Object type(@Nullable Object form) {
    if (!(form instanceof IPersistentVector)) {
      return form instanceof Symbol ? quote(form) : form;
    }
    List<@Nullable Object> items = new ArrayList<>(Data.items(form));
    for (int i = Data.keyword("array").equals(RT.first(form)) ? 2 : 0; i < items.size(); i++) {
      items.set(i, type(items.get(i)));
    }
    return Data.vectorOf(items);
  }

  private static Object quote(Object form) {
    return RT.list(Symbol.intern("quote"), form);
  }
}
