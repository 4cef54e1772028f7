package cljzig.running.region;

import cljzig.running.memory.Memory;
import java.util.List;

/**
 * What a pointer leads to, as in {@code pointers.zig}.
 *
 * @param step the function that lists the pointers there, or zero if the type shows none
 */
record PointerTarget(long address, long count, long stride, long step, Kind kind) {
  static final int SIZE = 5 * Long.BYTES;

  enum Kind {
    MUTABLE,
    CONSTANT,
    UNTYPED,
    HIDDEN,
    ALLOCATOR;

    private static final List<Kind> ALL = List.of(values());
  }

  static PointerTarget read(long at) {
    return new PointerTarget(
        Memory.word(at),
        Memory.word(at + 8),
        Memory.word(at + 16),
        Memory.word(at + 24),
        Kind.ALL.get((int) Memory.word(at + 32)));
  }

  PointerTarget at(long other) {
    return new PointerTarget(other, count, stride, step, kind);
  }

  /** Zero if the length is undefined. */
  long size() {
    return count < 0 || count > (1L << 40) / Math.max(stride, 1) ? 0 : count * stride;
  }

  boolean contains(long pointer) {
    return Long.compareUnsigned(pointer - address, size()) < 0;
  }

  /** Whether it holds pointers, and is all what a safe build writes for {@code undefined}. */
  boolean isPoisoned() {
    if (step == 0 || !isReadable()) {
      return false;
    }
    for (long at = 0; at + Long.BYTES <= size(); at += Long.BYTES) {
      if (Memory.word(address + at) != 0xaaaaaaaaaaaaaaaaL) {
        return false;
      }
    }
    return true;
  }

  boolean isReadable() {
    return RegionService.IS_READABLE.call(address, Math.max(size(), 1), 0) != 0;
  }
}
