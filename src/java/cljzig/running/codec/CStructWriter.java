package cljzig.running.codec;

import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import clojure.lang.IPersistentMap;
import org.jspecify.annotations.Nullable;

/**
 * Writes a struct of C over zeroes, as an initialiser does, so that any field may be left out.
 *
 * @param hasAnonymous whether it has {@link AnonymousMembers}
 */
record CStructWriter(Writer fields, long size, boolean hasAnonymous) implements Writer {
  private static final Bits WORD = Bits.at(0, Long.SIZE);

  /** Stands for a field that is left out. */
  private static final Object ABSENT = new Object();

  /** The same field, which need not be given. */
  static StructWriter.Field optional(StructWriter.Field field) {
    return new StructWriter.Field(
        field.owner(),
        field.key(),
        field.offset(),
        new IfGiven(field.writer()),
        field.optional(),
        ABSENT);
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    long at = 0;
    for (; at + Long.BYTES <= size; at += Long.BYTES) {
      WORD.set(address + at, 0);
    }
    for (; at < size; at++) {
      Bits.BYTE.set(address + at, 0);
    }
    fields.write(
        hasAnonymous && value instanceof IPersistentMap map
            ? AnonymousMembers.flattened(map)
            : value,
        address,
        memory);
  }

  private record IfGiven(Writer writer) implements Writer {
    @Override
    @SuppressWarnings("ReferenceEquality")
    public void write(@Nullable Object value, long address, CallMemory memory) {
      if (value != ABSENT) {
        writer().write(value, address, memory);
      }
    }
  }
}
