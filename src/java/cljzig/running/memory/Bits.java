package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

/**
 * Where an integer of up to 64 bits lies, from an address. Little-endian. Each width has a class,
 * which keeps every method here small enough to be inlined wherever it is used.
 */
public interface Bits {
  Bits BYTE = new OfByte(0);
  Bits TAG = new OfInt(0);

  /** Zero-extended. */
  long get(long address);

  void set(long address, long value);

  /** Both are counted in bits. */
  static Bits at(long offset, int width) {
    return switch (offset % Byte.SIZE == 0 ? width : 0) {
      case Byte.SIZE -> new OfByte(offset / Byte.SIZE);
      case Short.SIZE -> new OfShort(offset / Byte.SIZE);
      case Integer.SIZE -> new OfInt(offset / Byte.SIZE);
      case Long.SIZE -> new OfLong(offset / Byte.SIZE);
      default -> new Scattered(offset, width);
    };
  }

  record OfByte(long offset) implements Bits {
    @Override
    public long get(long address) {
      return Byte.toUnsignedLong(Memory.ALL.get(JAVA_BYTE, address + offset));
    }

    @Override
    public void set(long address, long value) {
      Memory.ALL.set(JAVA_BYTE, address + offset, (byte) value);
    }
  }

  record OfShort(long offset) implements Bits {
    @Override
    public long get(long address) {
      return Short.toUnsignedLong(Memory.ALL.get(JAVA_SHORT_UNALIGNED, address + offset));
    }

    @Override
    public void set(long address, long value) {
      Memory.ALL.set(JAVA_SHORT_UNALIGNED, address + offset, (short) value);
    }
  }

  record OfInt(long offset) implements Bits {
    @Override
    public long get(long address) {
      return Integer.toUnsignedLong(Memory.ALL.get(JAVA_INT_UNALIGNED, address + offset));
    }

    @Override
    public void set(long address, long value) {
      Memory.ALL.set(JAVA_INT_UNALIGNED, address + offset, (int) value);
    }
  }

  record OfLong(long offset) implements Bits {
    @Override
    public long get(long address) {
      return Memory.word(address + offset);
    }

    @Override
    public void set(long address, long value) {
      Memory.setWord(address + offset, value);
    }
  }

  /** A field of a packed struct that does not fill whole bytes. Its offset is in bits. */
  record Scattered(long offset, int width) implements Bits {
    @Override
    public long get(long address) {
      long value = 0;
      for (int done = 0; done < width; ) {
        int shift = (int) ((offset + done) % Byte.SIZE);
        int count = Math.min(Byte.SIZE - shift, width - done);
        long part = BYTE.get(address + (offset + done) / Byte.SIZE) >>> shift;
        value |= (part & ((1L << count) - 1)) << done;
        done += count;
      }
      return value;
    }

    @Override
    public void set(long address, long value) {
      for (int done = 0; done < width; ) {
        int shift = (int) ((offset + done) % Byte.SIZE);
        int count = Math.min(Byte.SIZE - shift, width - done);
        long at = address + (offset + done) / Byte.SIZE;
        long mask = ((1L << count) - 1) << shift;
        BYTE.set(at, (BYTE.get(at) & ~mask) | (((value >>> done) << shift) & mask));
        done += count;
      }
    }
  }
}
