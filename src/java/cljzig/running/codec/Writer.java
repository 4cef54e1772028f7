package cljzig.running.codec;

import cljzig.running.jit.HiddenClasses;
import cljzig.running.memory.CallMemory;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Checks a value and writes its wire form. {@link Writers} makes one for any type. */
public interface Writer {
  /** What the wire form points to is allocated in {@code memory}. */
  void write(@Nullable Object value, long address, CallMemory memory);

  /** Writes many values, in a loop that is compiled for their type alone. */
  interface Bulk {
    void writeAll(Iterator<?> values, int count, long start, long stride, CallMemory memory);

    static Bulk of(Writer element) {
      return (Bulk) HiddenClasses.copyOf(BulkWriter.class, element);
    }
  }
}
