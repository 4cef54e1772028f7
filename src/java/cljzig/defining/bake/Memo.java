package cljzig.defining.bake;

import clojure.lang.AFn;
import clojure.lang.Delay;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Does each key's work once, whichever threads ask, and gives them all its result or failure. */
final class Memo<K, V> {
  private final Map<K, Delay> results = new ConcurrentHashMap<>();

  @SuppressWarnings("unchecked")
  V get(K key, Supplier<V> work) {
    AFn function =
        new AFn() {
          @Override
          public Object invoke() {
            return work.get();
          }
        };
    return (V) results.computeIfAbsent(key, _ -> new Delay(function)).deref();
  }
}
