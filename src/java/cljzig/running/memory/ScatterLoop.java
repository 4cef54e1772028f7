package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import cljzig.running.jit.HiddenClasses;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;

/**
 * A template, copied once per class of segment. A store is slow unless the JIT knows that class.
 */
final class ScatterLoop implements ChangedBytes.Scatter {
  private static final Class<?> KIND = HiddenClasses.classData(MethodHandles.lookup(), Class.class);

  @Override
  public void write(ChangedBytes changes, long before, long after, long from, long to) {
    MemorySegment target = (MemorySegment) KIND.cast(changes.target());
    int bits = changes.unit() * Byte.SIZE;
    for (long at = from; at < to; at += Long.BYTES) {
      long word = Memory.word(after + at);
      long difference = word ^ Memory.word(before + at);
      if (changes.zeroUnits(difference) == 0) {
        target.set(JAVA_LONG_UNALIGNED, at, word);
        continue;
      }
      while (difference != 0) {
        int shift = Long.numberOfTrailingZeros(difference) & -bits;
        long offset = at + shift / Byte.SIZE;
        switch (bits) {
          case Integer.SIZE -> target.set(JAVA_INT_UNALIGNED, offset, (int) (word >>> shift));
          case Short.SIZE -> target.set(JAVA_SHORT_UNALIGNED, offset, (short) (word >>> shift));
          default -> target.set(JAVA_BYTE, offset, (byte) (word >>> shift));
        }
        difference &= ~(((1L << bits) - 1) << shift);
      }
    }
  }
}
