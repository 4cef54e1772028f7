package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import cljzig.running.memory.View;
import cljzig.running.memory.Views;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** Writes text as a slice of bytes. A NUL follows them, so that C can read them too. */
record StringWriter() implements Writer {
  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    byte[] bytes = bytes(value);
    point(address, value, bytes, memory);
    Memory.setWord(address + Long.BYTES, bytes.length);
  }

  static byte[] bytes(@Nullable Object value) {
    return value instanceof String text ? text.getBytes(StandardCharsets.UTF_8) : raw(value);
  }

  /**
   * Has the word at {@code pointer} point to a copy that ends in a NUL, as {@link Elements} does.
   */
  static void point(long pointer, @Nullable Object value, byte[] bytes, CallMemory memory) {
    Views views = value instanceof byte[] ? memory.views() : null;
    if (views != null) {
      views.add(View.of(MemorySegment.ofArray(bytes), 1, pointer, false, null));
    } else {
      long start = memory.allocate(bytes.length + 1L, 1);
      MemorySegment.copy(bytes, 0, Memory.ALL, ValueLayout.JAVA_BYTE, start, bytes.length);
      Bits.BYTE.set(start + bytes.length, 0);
      Memory.setWord(pointer, start);
    }
  }

  private static byte[] raw(@Nullable Object value) {
    if (value instanceof byte[] bytes) {
      return bytes;
    }
    throw new ConversionException(
            "string-argument", "must be a String or a byte[], but is " + Data.describe(value))
        .with("actual", Data.classOf(value));
  }
}
