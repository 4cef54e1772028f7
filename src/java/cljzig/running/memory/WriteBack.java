package cljzig.running.memory;

import java.lang.foreign.MemorySegment;

/**
 * Gives the caller what the body changed in a copy. Nothing else may be written, since another
 * thread may be filling the rest of the same array.
 */
public interface WriteBack {
  /** The addresses are those of the copy as the body got it, and as it left it. */
  void writeBack(long before, long after);

  /** To memory with the copy's layout, in pieces no smaller than {@code alignment} or a word. */
  static WriteBack toBytes(MemorySegment target, int alignment) {
    return ChangedBytes.of(target, Math.min(alignment, Long.BYTES));
  }

  /** Takes one element that has changed, at its address in the copy. */
  interface Store {
    void set(long index, long address);
  }

  static WriteBack toElements(long count, long stride, Store store) {
    return (before, after) -> {
      for (long i = 0; i < count; i++) {
        if (!Memory.equal(before + i * stride, after + i * stride, stride)) {
          store.set(i, after + i * stride);
        }
      }
    };
  }
}
