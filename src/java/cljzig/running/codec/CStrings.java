package cljzig.running.codec;

import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import org.jspecify.annotations.Nullable;

/** Text that ends at a NUL, as its address. */
record CStrings() implements Reader, Writer {
  /** Null, as in an out-parameter that was never set, is nil. */
  @Override
  public @Nullable Object read(long address, int depth) {
    long start = Memory.word(address);
    return start == 0 ? null : Memory.terminatedString(start);
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    byte[] bytes = StringWriter.bytes(value);
    for (int i = 0; i < bytes.length; i++) {
      if (bytes[i] == 0) {
        throw new ConversionException(
                "embedded-nul", "has a NUL at byte " + i + ", where C would end it")
            .with("index", (long) i);
      }
    }
    StringWriter.point(address, value, bytes, memory);
  }
}
