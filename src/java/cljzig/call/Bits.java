package cljzig.call;

/**
 * Where an integer of 0, 1, 8, 16, 32 or 64 bits lies, counted in bits from an address.
 * Little-endian.
 */
record Bits(long offset, int width) {
  long get(long address) {
    if (isWhole()) {
      return Memory.get(address + offset / Byte.SIZE, width / Byte.SIZE);
    }
    long value = 0;
    for (int done = 0; done < width; ) {
      int shift = (int) ((offset + done) % Byte.SIZE);
      int count = Math.min(Byte.SIZE - shift, width - done);
      long part = Memory.get(address + (offset + done) / Byte.SIZE, 1) >>> shift;
      value |= (part & ((1L << count) - 1)) << done;
      done += count;
    }
    return value;
  }

  void set(long address, long value) {
    if (isWhole()) {
      Memory.set(address + offset / Byte.SIZE, width / Byte.SIZE, value);
      return;
    }
    for (int done = 0; done < width; ) {
      int shift = (int) ((offset + done) % Byte.SIZE);
      int count = Math.min(Byte.SIZE - shift, width - done);
      long at = address + (offset + done) / Byte.SIZE;
      long mask = ((1L << count) - 1) << shift;
      Memory.set(at, 1, (Memory.get(at, 1) & ~mask) | (((value >>> done) << shift) & mask));
      done += count;
    }
  }

  private boolean isWhole() {
    return offset % Byte.SIZE == 0 && width >= Byte.SIZE;
  }
}
