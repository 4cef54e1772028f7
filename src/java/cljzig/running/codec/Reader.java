package cljzig.running.codec;

import cljzig.running.jit.HiddenClasses;
import org.jspecify.annotations.Nullable;

/** Copies a value out of its wire form. {@link Readers} makes one for any type. */
public interface Reader {
  /**
   * Reads the value at {@code address}.
   *
   * @param depth how many times a recursive type has recurred above this value
   */
  @Nullable Object read(long address, int depth);

  /** Reads many values, in a loop that is compiled for their type alone. */
  interface Bulk {
    /** Reads elements from number {@code first} on, of the array at {@code start}. */
    void fill(@Nullable Object[] values, long start, long stride, int first, int depth);

    static Bulk of(Reader element) {
      return (Bulk) HiddenClasses.copyOf(BulkReader.class, element);
    }
  }
}
