package cljzig.running.handle;

import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Segments;
import cljzig.running.codec.Writer;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import cljzig.running.memory.View;
import cljzig.running.memory.Views;
import cljzig.running.memory.WriteBack;
import clojure.lang.Symbol;
import java.lang.foreign.MemorySegment;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.IntBuffer;
import java.nio.LongBuffer;
import java.nio.ShortBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes the argument of a {@code void *}: a handle, or the bytes of a string, an array, a buffer
 * or a segment. Native memory is passed in place. Any other is copied, and its changes copied back.
 */
record Untyped(Writer handles, Symbol function, boolean constant) implements Writer {
  private static final int ALIGNMENT = 16;

  /** Keeps a direct buffer from being collected, for as long as this is held. */
  record Reachable(MemorySegment memory) implements CallMemory.Held {
    @Override
    public void letGo() {}
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    MemorySegment bytes = value == null || value instanceof NativeHandle ? null : bytes(value);
    if (bytes == null) {
      handles.write(value, address, memory);
    } else {
      point(bytes, address, memory);
    }
  }

  void point(MemorySegment bytes, long address, CallMemory memory) {
    if (bytes.isNative()) {
      memory.hold(new Reachable(bytes));
      Memory.setWord(address, bytes.address());
    } else {
      copy(bytes, address, memory);
    }
  }

  /** Null if it is not an array of numbers. */
  static @Nullable MemorySegment ofArray(Object value) {
    return switch (value) {
      case byte[] array -> MemorySegment.ofArray(array);
      case short[] array -> MemorySegment.ofArray(array);
      case char[] array -> MemorySegment.ofArray(array);
      case int[] array -> MemorySegment.ofArray(array);
      case long[] array -> MemorySegment.ofArray(array);
      case float[] array -> MemorySegment.ofArray(array);
      case double[] array -> MemorySegment.ofArray(array);
      default -> null;
    };
  }

  /** A segment, or a buffer of any kind from its position to its limit. */
  static MemorySegment ofSegment(Object value, Symbol function, boolean writable) {
    Class<?> array =
        switch (value) {
          case ShortBuffer _ -> short[].class;
          case IntBuffer _ -> int[].class;
          case LongBuffer _ -> long[].class;
          case FloatBuffer _ -> float[].class;
          case DoubleBuffer _ -> double[].class;
          default -> byte[].class;
        };
    return inNativeOrder(new Segments(function, array, 1, 1, writable), value);
  }

  static MemorySegment inNativeOrder(Segments checks, Object value) {
    MemorySegment bytes = checks.of(value);
    if (checks.isSwapped(value)) {
      throw new ConversionException("bad-segment", "is not in the native byte order");
    }
    return bytes;
  }

  /** Null if it is nothing that has bytes. */
  @Nullable MemorySegment bytes(Object value) {
    if (value instanceof String text) {
      return constant ? MemorySegment.ofArray(text.getBytes(StandardCharsets.UTF_8)) : null;
    }
    return Segments.isOne(value) ? ofSegment(value, function, !constant) : ofArray(value);
  }

  private void copy(MemorySegment bytes, long pointer, CallMemory memory) {
    WriteBack changes = constant ? null : WriteBack.toBytes(bytes, 1);
    int alignment = bytes.address() == 0 ? ALIGNMENT : 1;
    View view = View.of(bytes, alignment, pointer, false, changes);
    Views gathered = memory.views();
    if (gathered != null) {
      gathered.add(view);
    } else {
      // A call that is given only handles should not pay for gathering.
      Objects.requireNonNull(memory.gatherViews().views()).add(view);
      memory.placeViews();
    }
  }
}
