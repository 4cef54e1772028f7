package cljzig.running.memory;

import cljzig.running.jit.HiddenClasses;
import java.lang.foreign.MemorySegment;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Writes back the units that differ between two copies. A body mostly changes all of a stretch or
 * none of it, so this looks at blocks first, then at words, and only then at the units in a word.
 *
 * @param unit 1, 2, 4 or 8 bytes
 * @param lowBits a word with the lowest bit of each unit set
 * @param highBits the same with the highest
 */
record ChangedBytes(MemorySegment target, int unit, long lowBits, long highBits)
    implements WriteBack {
  private static final int BLOCK = 8 * 1024;
  private static final int RUN = 16 * BLOCK;
  private static final Map<Class<?>, Scatter> SCATTERS = new ConcurrentHashMap<>();

  static ChangedBytes of(MemorySegment target, int unit) {
    long lowBits =
        switch (unit) {
          case Byte.BYTES -> 0x0101_0101_0101_0101L;
          case Short.BYTES -> 0x0001_0001_0001_0001L;
          case Integer.BYTES -> 0x0000_0001_0000_0001L;
          default -> 1;
        };
    return new ChangedBytes(target, unit, lowBits, lowBits << (unit * Byte.SIZE - 1));
  }

  @Override
  public void writeBack(long before, long after) {
    long wholeBlocks = target.byteSize() & -BLOCK;
    long wholeWords = target.byteSize() & -Long.BYTES;
    // The body will have left the end in the processor's cache, which fetches ahead only forwards.
    for (long end = wholeBlocks; end > 0; end -= RUN) {
      for (long at = Math.max(0, end - RUN); at < end; at += BLOCK) {
        writeBlock(before, after, at);
      }
    }
    if (wholeBlocks < wholeWords) {
      scatter().write(this, before, after, wholeBlocks, wholeWords);
    }
    for (long at = wholeWords; at < target.byteSize(); at += unit) {
      if (!Memory.equal(before + at, after + at, unit)) {
        MemorySegment.copy(Memory.ALL, after + at, target, at, unit);
      }
    }
  }

  private void writeBlock(long before, long after, long start) {
    long old = before + start;
    long now = after + start;
    long changed = 0;
    long unchanged = 0;
    // With a fixed count and no branch, the JIT can use vector instructions.
    for (int i = 0; i < BLOCK / Long.BYTES; i++) {
      long at = (long) i * Long.BYTES;
      long difference = Memory.word(old + at) ^ Memory.word(now + at);
      changed |= difference;
      unchanged |= zeroUnits(difference);
    }
    if (unchanged == 0) {
      MemorySegment.copy(Memory.ALL, now, target, start, BLOCK);
    } else if (changed != 0) {
      scatter().write(this, before, after, start, start + BLOCK);
    }
  }

  /** Not zero if some unit of the word is zero. */
  long zeroUnits(long word) {
    return (word - lowBits) & ~word & highBits;
  }

  /** Writes what changed between two offsets, a word or a unit at a time. */
  interface Scatter {
    void write(ChangedBytes changes, long before, long after, long from, long to);
  }

  private Scatter scatter() {
    return SCATTERS.computeIfAbsent(
        target.getClass(), kind -> (Scatter) HiddenClasses.copyOf(ScatterLoop.class, kind));
  }
}
