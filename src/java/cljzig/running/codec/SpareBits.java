package cljzig.running.codec;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import cljzig.model.layout.Layouts;
import cljzig.model.type.Composite;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import cljzig.running.memory.WriteBack;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The bits that an odd-width integer does not use, such as the top byte of an {@code i24}. Zig
 * leaves them undefined, but whoever reads a segment reads whole ints and longs.
 */
public sealed interface SpareBits {
  /** Sign-extends or zero-extends each such integer of the value at {@code offset}. */
  void extend(MemorySegment bytes, long offset);

  /** The same for a segment of elements. */
  default void extendAll(MemorySegment bytes, long stride) {
    for (long at = 0; at < bytes.byteSize(); at += stride) {
      extend(bytes, at);
    }
  }

  /** Extends the changed elements of a copy of {@code size} bytes, and then writes it back. */
  default WriteBack before(WriteBack changes, long size, long stride) {
    WriteBack extending =
        WriteBack.toElements(size / stride, stride, (_, address) -> extend(Memory.ALL, address));
    return (before, after) -> {
      extending.writeBack(before, after);
      changes.writeBack(before, after);
    };
  }

  /** Extends the elements of a segment that the body is given in place, however the call ends. */
  default CallMemory.Held afterCall(MemorySegment bytes, long stride) {
    return () -> {
      try {
        extendAll(bytes, stride);
      } catch (IllegalStateException _) {
        // It has been closed, so nobody will read it.
      }
    };
  }

  /** Null if the plain type has none. */
  static @Nullable SpareBits of(Type plain, Layouts layouts) {
    Type type = plain.unmarked();
    if (type instanceof Type.Array(int length, Type element)) {
      SpareBits inner = of(element, layouts);
      return inner == null ? null : new OfArray(inner, length, layouts.of(element).size());
    }
    Layouts.Layout layout = layouts.of(type);
    if (type instanceof Composite struct && struct.kind() == Composite.Kind.STRUCT) {
      List<OfStruct.Field> fields = new ArrayList<>();
      for (int i = 0; i < struct.fields().size(); i++) {
        SpareBits inner = of(struct.fields().get(i).type(), layouts);
        if (inner != null) {
          fields.add(new OfStruct.Field(inner, layout.offset(i)));
        }
      }
      return fields.isEmpty() ? null : new OfStruct(fields);
    }
    Scalar scalar = Types.scalarOf(type);
    int bits = layouts.bitsOf(type);
    return scalar == Scalar.BOOL || bits == layout.size() * Byte.SIZE
        ? null
        : new OfInteger(bits, layout.size(), scalar != null && scalar.isSigned());
  }

  /** An integer, an enum or a packed struct. */
  record OfInteger(int bits, long size, boolean signed) implements SpareBits {
    @Override
    public void extend(MemorySegment bytes, long offset) {
      long top = offset + (bits - 1) / Byte.SIZE;
      int unused = Integer.SIZE - 1 - (bits - 1) % Byte.SIZE;
      int shifted = bytes.get(JAVA_BYTE, top) << unused;
      int extended = signed ? shifted >> unused : shifted >>> unused;
      for (long at = top; at < offset + size; at++, extended >>= Byte.SIZE) {
        // Another thread may be filling this part of the segment.
        if (bytes.get(JAVA_BYTE, at) != (byte) extended) {
          bytes.set(JAVA_BYTE, at, (byte) extended);
        }
      }
    }
  }

  record OfArray(SpareBits element, int length, long stride) implements SpareBits {
    @Override
    public void extend(MemorySegment bytes, long offset) {
      for (int i = 0; i < length; i++) {
        element.extend(bytes, offset + i * stride);
      }
    }
  }

  record OfStruct(List<Field> fields) implements SpareBits {
    record Field(SpareBits value, long offset) {}

    @Override
    public void extend(MemorySegment bytes, long offset) {
      for (Field field : fields) {
        field.value().extend(bytes, offset + field.offset());
      }
    }
  }
}
