package cljzig.running.codec;

import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.LazilyPersistentVector;
import clojure.lang.RT;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Applies a body's changes to the caller's own value. So a map keeps its type, its metadata and its
 * other keys, and a field that the body left alone is not rounded to its Zig type.
 */
final class ChangedValues {
  private ChangedValues() {}

  /** {@code before} and {@code after} were read from the copy that was made of {@code given}. */
  static @Nullable Object apply(
      @Nullable Object given, @Nullable Object before, @Nullable Object after) {
    if (isSame(before, after)) {
      return given;
    }
    if (given instanceof IPersistentMap map && after instanceof Map<?, ?> fields) {
      IPersistentMap changed = map;
      for (Map.Entry<?, ?> field : fields.entrySet()) {
        Object key = field.getKey();
        Object old = RT.get(before, key);
        if (!isSame(old, field.getValue())) {
          changed = changed.assoc(key, apply(map.valAt(key), old, field.getValue()));
        }
      }
      return changed;
    }
    if (given != null && after instanceof IPersistentVector elements) {
      IPersistentVector changed =
          given instanceof IPersistentVector vector ? vector : LazilyPersistentVector.create(given);
      for (int i = 0; i < elements.count(); i++) {
        changed =
            changed.assocN(i, apply(changed.nth(i, null), RT.nth(before, i), elements.nth(i)));
      }
      return changed;
    }
    return after;
  }

  /** Clojure's equality would miss a zero that changed its sign. Both have the same shape. */
  private static boolean isSame(@Nullable Object a, @Nullable Object b) {
    if (a instanceof Map<?, ?> fields) {
      return fields.keySet().stream().allMatch(key -> isSame(fields.get(key), RT.get(b, key)));
    }
    if (a instanceof IPersistentVector elements) {
      int i = 0;
      while (i < elements.count() && isSame(elements.nth(i), RT.nth(b, i))) {
        i++;
      }
      return i == elements.count();
    }
    return Objects.equals(a, b);
  }
}
