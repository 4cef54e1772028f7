package cljzig.running.handle;

import cljzig.model.layout.Layouts;
import cljzig.model.layout.PrimitiveArrays;
import cljzig.model.signature.Spec;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.codec.Segments;
import cljzig.running.codec.Writer;
import cljzig.running.library.Callee;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import cljzig.running.memory.View;
import cljzig.running.memory.Views;
import cljzig.running.memory.WriteBack;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lets a pointer or a string parameter take a segment or a buffer, in place if it is native. A
 * library that keeps the pointer then has the caller's own memory.
 *
 * @param copying writes any other value
 * @param mayLend false if the result could be taken to own the memory, or outlives the call
 */
record LentSegments(Writer copying, Segments checks, InPlace.Extent extent, boolean mayLend)
    implements Writer {

  /** Any other slice has a way of its own, and a C string needs a NUL after it. */
  static Writer or(Writer copying, Type type, InPlace.Extent extent, Callee callee) {
    boolean takes =
        switch (type) {
          case Type.Slice slice -> slice.view() == Type.View.STRING;
          case Type.Pointer pointer ->
              pointer.target() != Type.Target.VALUE && hasNoSpareBits(pointer.element());
          default -> false;
        };
    if (!takes) {
      return copying;
    }
    Type element = type.parts().getFirst();
    Layouts.Layout layout = Layouts.host().of(element);
    Segments checks =
        new Segments(
            callee.name(),
            PrimitiveArrays.ofSameBytes(element),
            layout.size(),
            layout.alignment(),
            type instanceof Type.Pointer pointer && !pointer.constant());
    Spec spec = callee.spec();
    boolean mayLend = !Types.ownsMemory(spec.result()) && !(spec.payload() instanceof Type.Stream);
    return new LentSegments(copying, checks, extent, mayLend);
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (value != null && Segments.isOne(value)) {
      lend(value, address, memory);
    } else {
      copying.write(value, address, memory);
    }
  }

  private void lend(Object value, long wire, CallMemory memory) {
    MemorySegment bytes = checks.of(value);
    long count = bytes.byteSize() / checks.stride();
    boolean counted = extent == InPlace.Extent.COUNTED;
    if (!mayLend || !bytes.isNative() || (extent == InPlace.Extent.ONE ? count != 1 : count == 0)) {
      // A buffer of bytes has had its notice, if its order is wrong.
      Object checked = value instanceof ByteBuffer ? bytes : value;
      copying.write(counted ? bytes.toArray(ValueLayout.JAVA_BYTE) : checked, wire, memory);
      return;
    }
    point(wire, bytes, checks.alignment(), checks.writable(), memory);
    if (counted) {
      Memory.setWord(wire + Long.BYTES, count);
    }
  }

  /** Has {@code wire} point to native memory, unless that overlaps a view which must be copied. */
  static void point(
      long wire, MemorySegment bytes, int alignment, boolean writable, CallMemory memory) {
    memory.hold(new Untyped.Reachable(bytes));
    Memory.setWord(wire, bytes.address());
    Views views = memory.views();
    if (views != null) {
      WriteBack changes = writable ? WriteBack.toBytes(bytes, alignment) : null;
      views.add(View.of(bytes, alignment, wire, true, changes));
    }
  }

  private static boolean hasNoSpareBits(Type element) {
    return element.isPlain()
        && Types.reachable(List.of(element), Scalar.class).stream().noneMatch(Scalar::isOdd);
  }
}
