package cljzig.running.codec;

import cljzig.model.layout.PrimitiveArrays;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.running.memory.Bits;
import cljzig.running.memory.Memory;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.reflect.Array;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * One class of primitive array, and the bulk copies to and from it.
 *
 * @param narrow null if the array's bytes are those of the elements
 */
public record ArrayKind(
    Class<?> arrayClass, Class<?> component, ValueLayout layout, @Nullable NarrowElements narrow) {
  /** Null for elements that no primitive array holds. */
  public static @Nullable ArrayKind of(Type element) {
    Class<?> type = PrimitiveArrays.classOf(element);
    ValueLayout layout =
        switch (type.componentType().getName()) {
          case "boolean" -> ValueLayout.JAVA_BOOLEAN;
          case "byte" -> ValueLayout.JAVA_BYTE;
          case "short" -> ValueLayout.JAVA_SHORT_UNALIGNED;
          case "int" -> ValueLayout.JAVA_INT_UNALIGNED;
          case "long" -> ValueLayout.JAVA_LONG_UNALIGNED;
          case "float" -> ValueLayout.JAVA_FLOAT_UNALIGNED;
          case "double" -> ValueLayout.JAVA_DOUBLE_UNALIGNED;
          default -> null;
        };
    NarrowElements narrow =
        PrimitiveArrays.isWiderThan(element) ? NarrowElements.of((Scalar) element) : null;
    return layout == null ? null : new ArrayKind(type, layout.carrier(), layout, narrow);
  }

  /** Whether Zig can use such an array's own bytes. No segment can cover a {@code boolean[]}. */
  public boolean canBeInPlace() {
    return narrow == null && arrayClass != boolean[].class;
  }

  /** The array in place, or null if it cannot be. */
  public @Nullable MemorySegment inPlace(Object array) {
    if (narrow != null) {
      return null;
    } else if (arrayClass == double[].class) {
      return MemorySegment.ofArray((double[]) array);
    } else if (arrayClass == float[].class) {
      return MemorySegment.ofArray((float[]) array);
    } else if (arrayClass == long[].class) {
      return MemorySegment.ofArray((long[]) array);
    } else if (arrayClass == int[].class) {
      return MemorySegment.ofArray((int[]) array);
    } else if (arrayClass == short[].class) {
      return MemorySegment.ofArray((short[]) array);
    }
    return arrayClass == byte[].class ? MemorySegment.ofArray((byte[]) array) : null;
  }

  void write(Object array, int count, long address) {
    if (narrow != null) {
      narrow.write(array, count, address);
    } else if (arrayClass == boolean[].class) {
      for (int i = 0; i < count; i++) {
        Bits.BYTE.set(address + i, ((boolean[]) array)[i] ? 1 : 0);
      }
    } else {
      MemorySegment.copy(arrayClass.cast(array), 0, Memory.ALL, layout, address, count);
    }
  }

  /** Copies elements, and reverses the bytes of each. */
  void swap(MemorySegment from, long start, MemorySegment to, long offset, int count) {
    MemorySegment.copy(
        from, layout.withOrder(ByteOrder.BIG_ENDIAN), start, to, layout, offset, count);
  }

  public Object read(long address, int count) {
    Object array = Array.newInstance(component, count);
    if (count > 0) {
      readInto(array, count, address);
    }
    return array;
  }

  private void readInto(Object array, int count, long address) {
    if (narrow != null) {
      for (int i = 0; i < count; i++) {
        narrow.read(array, i, address + i * narrow.stride());
      }
    } else if (arrayClass == boolean[].class) {
      for (int i = 0; i < count; i++) {
        ((boolean[]) array)[i] = (Bits.BYTE.get(address + i) & 1) != 0;
      }
    } else {
      MemorySegment.copy(Memory.ALL, layout, address, arrayClass.cast(array), 0, count);
    }
  }
}
