package cljzig.running.codec;

import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.LargeStack;
import org.jspecify.annotations.Nullable;

/**
 * The limit on values of recursive types. The caller's stack may be small, so it is trusted with a
 * few levels only, and a value that has more is done again on a large one.
 */
final class Nesting {
  /** How many times a value may contain one of its own type, one inside the other. */
  static final int LIMIT = 512;

  /** Starting the count here leaves the levels that are tried on the caller's stack. */
  private static final int HEAD_START = LIMIT - 24;

  private static final long STACK_BYTES = 64 << 20;

  private Nesting() {}

  static ConversionException tooDeep() {
    return new ConversionException(
            "too-deep", "nests deeper than " + LIMIT + " levels, or is cyclic")
        .with("limit", (long) LIMIT);
  }

  static Reader guarding(Reader reader, Type type) {
    return Types.isRecursive(type) ? new DeepReader(reader) : reader;
  }

  static Writer guarding(Writer writer, Type type) {
    return Types.isRecursive(type) && !Types.contains(type, Type.Callback.class)
        ? new DeepWriter(writer)
        : writer;
  }

  private record DeepReader(Reader reader) implements Reader {
    @Override
    public @Nullable Object read(long address, int depth) {
      try {
        return reader.read(address, HEAD_START);
      } catch (ConversionException invalid) {
        requireTooDeep(invalid);
        return LargeStack.call(STACK_BYTES, () -> reader.read(address, 0));
      }
    }
  }

  private record DeepWriter(Writer writer) implements Writer {
    @Override
    public void write(@Nullable Object value, long address, CallMemory memory) {
      try {
        memory.setDepth(HEAD_START);
        writer.write(value, address, memory);
      } catch (ConversionException invalid) {
        requireTooDeep(invalid);
        memory.setDepth(0);
        LargeStack.call(
            STACK_BYTES,
            () -> {
              writer.write(value, address, memory);
              return null;
            });
      }
    }
  }

  private static void requireTooDeep(ConversionException invalid) {
    if (!invalid.is("too-deep")) {
      throw invalid;
    }
  }
}
