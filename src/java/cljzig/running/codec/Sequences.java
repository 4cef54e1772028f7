package cljzig.running.codec;

import cljzig.base.data.Opaque;
import cljzig.running.memory.Memory;
import clojure.lang.Counted;
import clojure.lang.ISeq;
import clojure.lang.PersistentVector;
import clojure.lang.RT;
import clojure.lang.Sequential;
import java.util.Collection;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Counts a collection that might never end. */
final class Sequences {
  /**
   * The longest lazy sequence that is taken. The caller holds its head, so all of it stays on the
   * heap, and an endless one must be refused well before that is full.
   */
  static final int MAX_UNCOUNTED = (int) Math.min(1 << 24, Runtime.getRuntime().maxMemory() / 512);

  private Sequences() {}

  /** The same elements, in something that can be walked twice. An eduction or a stream cannot. */
  static @Nullable Object repeatable(@Nullable Object value) {
    return value instanceof Sequential
            && (value instanceof Opaque || !(value instanceof Collection<?>))
        ? Objects.requireNonNullElse(RT.seq(value), PersistentVector.EMPTY)
        : value;
  }

  static int count(Object collection) {
    if (collection instanceof Counted counted) {
      try {
        return counted.count();
      } catch (ArithmeticException _) {
        throw tooLong("has more elements than an array can hold", Memory.MAX_LENGTH);
      }
    }
    if (collection instanceof Collection<?> known && !(collection instanceof Sequential)) {
      return known.size();
    }
    int count = 0;
    for (ISeq rest = RT.seq(collection); rest != null; rest = rest.next()) {
      if (++count > MAX_UNCOUNTED) {
        throw tooLong(
            "is a lazy sequence of more than "
                + MAX_UNCOUNTED
                + " elements. If it does end, pass a vector or an array",
            MAX_UNCOUNTED);
      }
    }
    return count;
  }

  private static ConversionException tooLong(String complaint, long limit) {
    return new ConversionException("too-long", complaint).with("limit", limit);
  }
}
