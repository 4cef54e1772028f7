package cljzig.base.debug;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** Reads little-endian values from a run of bytes, and never from outside it. */
final class Cursor {
  private final byte[] bytes;
  private final int end;
  private int position;

  private Cursor(byte[] bytes, int position, int end) {
    this.bytes = bytes;
    this.position = position;
    this.end = end;
  }

  static Cursor at(byte[] bytes, long offset) throws UnreadableException {
    return new Cursor(bytes, 0, bytes.length).skip(offset);
  }

  boolean hasMore() {
    return position < end;
  }

  Cursor skip(long count) throws UnreadableException {
    if (count < 0 || count > end - position) {
      throw new UnreadableException("The data ends early");
    }
    position += (int) count;
    return this;
  }

  /** Moves past the next {@code count} bytes, and returns a cursor over just those. */
  Cursor take(long count) throws UnreadableException {
    int start = position;
    skip(count);
    return new Cursor(bytes, start, position);
  }

  Cursor copy() {
    return new Cursor(bytes, position, end);
  }

  byte[] remaining() {
    return Arrays.copyOfRange(bytes, position, end);
  }

  int u8() throws UnreadableException {
    skip(1);
    return Byte.toUnsignedInt(bytes[position - 1]);
  }

  int u16() throws UnreadableException {
    return u8() | (u8() << 8);
  }

  long u32() throws UnreadableException {
    return u16() | ((long) u16() << 16);
  }

  long u64() throws UnreadableException {
    return u32() | (u32() << 32);
  }

  long uleb128() throws UnreadableException {
    long value = 0;
    for (int shift = 0; ; shift += 7) {
      int group = u8();
      value |= (group & 0x7fL) << shift;
      if (group < 0x80) {
        return value;
      }
    }
  }

  long sleb128() throws UnreadableException {
    int start = position;
    long value = uleb128();
    int spareBits = Math.max(0, Long.SIZE - 7 * (position - start));
    return (value << spareBits) >> spareBits;
  }

  /** Reads up to and past a NUL. */
  String string() throws UnreadableException {
    int start = position;
    int length = 0;
    while (u8() != 0) {
      length++;
    }
    return new String(bytes, start, length, UTF_8);
  }
}
