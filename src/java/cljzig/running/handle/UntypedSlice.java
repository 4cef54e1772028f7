package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.model.layout.NativeTypeTable;
import cljzig.model.type.Scalar;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Writer;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.Symbol;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** Writes a {@code void *} that has a length, which is the number of its bytes. */
public final class UntypedSlice implements Writer {
  private static final Pointee BYTE = Pointee.of(NativeTypeTable.numeric(Scalar.U8), false);

  private final Untyped untyped;

  private UntypedSlice(Symbol function, boolean constant) {
    untyped = new Untyped(this::writeHandle, function, constant);
  }

  public static Writer of(Symbol function, boolean constant) {
    return new UntypedSlice(function, constant);
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    MemorySegment bytes = value == null ? null : untyped.bytes(value);
    if (bytes == null) {
      writeHandle(value, address, memory);
    } else {
      untyped.point(bytes, address, memory);
      Memory.setWord(address + Long.BYTES, bytes.byteSize());
    }
  }

  private void writeHandle(@Nullable Object value, long address, CallMemory memory) {
    if (!(value instanceof NativeHandle handle)) {
      String text = untyped.constant() ? "a string, " : "";
      throw ConversionException.mismatch(
          value,
          Data.keyword("bytes"),
          text + "a primitive array, a buffer, a segment or a handle");
    }
    handle.holdFor(memory);
    Memory.setWord(address, handle.address);
    Memory.setWord(address + Long.BYTES, Pointers.count(handle, BYTE));
  }
}
