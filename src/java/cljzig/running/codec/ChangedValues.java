package cljzig.running.codec;

import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.LazilyPersistentVector;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Merges a changed element into the caller's own, so that a map keeps its other keys and its type.
 */
final class ChangedValues {
  private ChangedValues() {}

  static @Nullable Object merge(@Nullable Object given, @Nullable Object changed) {
    if (given instanceof IPersistentMap map && changed instanceof Map<?, ?> fields) {
      IPersistentMap merged = map;
      for (Map.Entry<?, ?> field : fields.entrySet()) {
        Object key = field.getKey();
        merged = merged.assoc(key, merge(map.valAt(key), field.getValue()));
      }
      return merged;
    }
    if (given != null && changed instanceof IPersistentVector elements) {
      IPersistentVector old = LazilyPersistentVector.create(given);
      IPersistentVector merged = elements;
      for (int i = 0; i < elements.count(); i++) {
        merged = merged.assocN(i, merge(old.nth(i, null), elements.nth(i)));
      }
      return merged;
    }
    return changed;
  }
}
