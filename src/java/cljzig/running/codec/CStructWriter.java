package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import clojure.lang.IPersistentMap;
import org.jspecify.annotations.Nullable;

/**
 * Writes a struct of C over zeroes, as an initialiser does, so that any field may be left out.
 *
 * @param anonymous how many anonymous structs it has. Their fields may also come in maps under
 *     {@code :unnamed-0} and so on, as Zig's translator names those members
 */
record CStructWriter(Writer fields, long size, int anonymous) implements Writer {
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
        anonymous > 0 && value instanceof IPersistentMap map ? flattened(map) : value,
        address,
        memory);
  }

  private IPersistentMap flattened(IPersistentMap map) {
    IPersistentMap all = map;
    for (int i = 0; i < anonymous; i++) {
      if (Data.get(map, "unnamed-" + i) instanceof IPersistentMap inner) {
        all = Data.merge(flattened(inner), all);
      }
    }
    return all;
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
