package cljzig.running.handle;

import cljzig.model.layout.DeclaredLayouts;
import cljzig.model.signature.Spec;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Writer;
import cljzig.running.library.Callee;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * Lets a pointer, slice or string parameter take a handle, whose memory is then passed in place.
 *
 * @param copying writes any other value
 * @param mark is added to the address
 */
public record InPlace(Writer copying, Pointee element, Extent extent, long mark, boolean writable)
    implements Writer {
  /** Tells {@code codec.zig} that a pointer leads to Zig's own value, and not to a wire form. */
  private static final long NATIVE = Long.MIN_VALUE;

  public enum Extent {
    ONE,
    UNKNOWN,
    COUNTED
  }

  /** The same for a slice that takes native segments in place. */
  public record Lender(Pointee element, Symbol function, Symbol parameter) {
    public static @Nullable Lender of(Spec.Parameter slice, Callee callee) {
      Pointee element = elementOf(slice.type().parts().getFirst());
      return element == null ? null : new Lender(element, callee.name(), slice.binding());
    }

    /** A handle becomes the segment of its memory, and anything else stays as it is. */
    @Nullable Object lend(@Nullable Object value, CallMemory memory) {
      return value instanceof NativeHandle handle ? segment(handle, memory) : value;
    }

    private MemorySegment segment(NativeHandle handle, CallMemory memory) {
      try {
        Pointers.requireType(handle, element);
        handle.holdFor(memory);
        MemorySegment bytes =
            Memory.ALL.asSlice(
                handle.address, Pointers.count(handle, element) * ElementCopier.stride(element));
        return handle.pointee.constant() ? bytes.asReadOnly() : bytes;
      } catch (ConversionException invalid) {
        throw invalid.inArgument(function, parameter);
      }
    }
  }

  /** {@code type} is a pointer, a slice or a C string. */
  public static Writer or(Writer copying, Type type, Callee callee) {
    Type element = type instanceof Type.CString ? Scalar.U8 : type.parts().getFirst();
    boolean one = type instanceof Type.Pointer pointer && pointer.target() != Type.Target.ARRAY;
    boolean marked = !element.isPlain();
    if (marked && (!one || callee.isRaw() || callee.library().format() < 3)) {
      return copying;
    }
    Extent extent = one ? Extent.ONE : type instanceof Type.Slice ? Extent.COUNTED : Extent.UNKNOWN;
    Pointee pointee = elementOf(element);
    Writer others = LentSegments.or(copying, type, extent, callee);
    boolean writable = type instanceof Type.Pointer pointer && !pointer.constant();
    return pointee == null
        ? others
        : new InPlace(others, pointee, extent, marked ? NATIVE : 0, writable);
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (value instanceof NativeHandle handle) {
      lend(handle, address, memory);
    } else {
      copying.write(value, address, memory);
    }
  }

  private void lend(NativeHandle handle, long wire, CallMemory memory) {
    Pointers.requireType(handle, element);
    if (writable) {
      handle.requireWritable();
    }
    handle.holdFor(memory);
    if (extent == Extent.COUNTED) {
      Memory.setWord(wire + Long.BYTES, Pointers.count(handle, element));
    } else if (extent == Extent.ONE && handle.owner != null) {
      handle.requireRoom(1, element.type().size());
    }
    Memory.setWord(wire, handle.address | mark);
  }

  /** Null if no handle could point to one. */
  private static @Nullable Pointee elementOf(Type element) {
    try {
      return Pointee.of(new DeclaredLayouts(Type.Handle::target).of(element), false);
    } catch (ExceptionInfo _) {
      return null;
    }
  }
}
