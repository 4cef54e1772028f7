package cljzig.define;

import cljzig.model.namespace.NativeTypes;
import cljzig.running.handle.Values;
import clojure.lang.Symbol;
import org.jspecify.annotations.Nullable;

/** What {@code newz} and {@code cast} expand to. */
public final class NativeValueForms {
  private NativeValueForms() {}

  public static AutoCloseable allocate(
      Symbol namespace, @Nullable Object type, @Nullable Object init) {
    return Values.allocate(NativeTypes.of(namespace, type), init);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A handle is a future only to deref.
  public static @Nullable Object cast(
      Symbol namespace, @Nullable Object type, @Nullable Object pointer) {
    return Values.cast(pointer, NativeTypes.of(namespace, type));
  }
}
