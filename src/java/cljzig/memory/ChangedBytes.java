package cljzig.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import java.lang.foreign.MemorySegment;

/**
 * Writes back the units that differ between two copies. A body mostly changes all of a stretch or
 * none of it, so this looks at blocks first, then at words, and only then at the units in a word.
 *
 * @param unit 1, 2, 4 or 8 bytes
 * @param lowBits a word with the lowest bit of each unit set
 * @param highBits the same with the highest
 */
record ChangedBytes(MemorySegment target, int unit, long lowBits, long highBits)
    implements Changes {
  private static final int BLOCK_WORDS = 512;
  private static final int BLOCK = BLOCK_WORDS * Long.BYTES;

  static ChangedBytes of(MemorySegment target, int unit) {
    int bits = unit * Byte.SIZE;
    long lowBits = Long.divideUnsigned(-1L, -1L >>> (Long.SIZE - bits));
    return new ChangedBytes(target, unit, lowBits, lowBits << (bits - 1));
  }

  @Override
  public void writeBack(long before, long after) {
    long wholeWords = target.byteSize() & -Long.BYTES;
    for (long at = 0; at < wholeWords; at += BLOCK) {
      int bytes = (int) Math.min(BLOCK, wholeWords - at);
      if (Memory.equal(before + at, after + at, bytes)) {
        continue;
      }
      if (allDiffer(before + at, after + at, bytes / Long.BYTES)) {
        MemorySegment.copy(Memory.ALL, after + at, target, at, bytes);
      } else {
        writeWords(before, after, at, at + bytes);
      }
    }
    for (long at = wholeWords; at < target.byteSize(); at += unit) {
      if (!Memory.equal(before + at, after + at, unit)) {
        MemorySegment.copy(Memory.ALL, after + at, target, at, unit);
      }
    }
  }

  /** It has no branch, so that the JIT can use vector instructions. */
  private boolean allDiffer(long before, long after, int words) {
    long same = 0;
    for (int i = 0; i < words; i++) {
      long at = (long) i * Long.BYTES;
      same |= zeroUnits(Memory.word(before + at) ^ Memory.word(after + at));
    }
    return same == 0;
  }

  /** Not zero if some unit of the word is zero. */
  private long zeroUnits(long word) {
    return (word - lowBits) & ~word & highBits;
  }

  private void writeWords(long before, long after, long from, long to) {
    for (long at = from; at < to; at += Long.BYTES) {
      long word = Memory.word(after + at);
      long difference = word ^ Memory.word(before + at);
      if (zeroUnits(difference) == 0) {
        target.set(JAVA_LONG_UNALIGNED, at, word);
      } else if (difference != 0) {
        writeUnits(at, word, difference);
      }
    }
  }

  private void writeUnits(long at, long word, long difference) {
    int bits = unit * Byte.SIZE;
    for (long left = difference; left != 0; ) {
      int shift = Long.numberOfTrailingZeros(left) & -bits;
      long offset = at + shift / Byte.SIZE;
      switch (unit) {
        case Integer.BYTES -> target.set(JAVA_INT_UNALIGNED, offset, (int) (word >>> shift));
        case Short.BYTES -> target.set(JAVA_SHORT_UNALIGNED, offset, (short) (word >>> shift));
        default -> target.set(JAVA_BYTE, offset, (byte) (word >>> shift));
      }
      left &= ~(((1L << bits) - 1) << shift);
    }
  }
}
