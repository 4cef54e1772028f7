package cljzig.codec;

import java.lang.foreign.MemorySegment;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.DoubleBuffer;
import java.nio.FloatBuffer;
import java.nio.IntBuffer;
import java.nio.LongBuffer;
import java.nio.ShortBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Checks native memory that the caller lends as a slice: a segment, or a direct buffer from its
 * position to its limit.
 *
 * @param arrayClass the array of the same elements, which a typed buffer must agree with
 */
public record Lent(Class<?> arrayClass, long stride, int alignment, boolean writable) {

  public static boolean isOne(@Nullable Object value) {
    return value instanceof MemorySegment || value instanceof Buffer;
  }

  public MemorySegment segment(Object value) {
    MemorySegment segment =
        value instanceof Buffer buffer ? ofBuffer(buffer) : (MemorySegment) value;
    if (!segment.isNative()) {
      throw new Misfit(
              "type-mismatch", "is on the Java heap: pass native memory, or the array itself")
          .with("expected", arrayClass.getSimpleName())
          .with("actual", value.getClass());
    }
    if (!segment.scope().isAlive()) {
      throw closed();
    }
    if (!segment.isAccessibleBy(Thread.currentThread())) {
      throw unfit("is confined to another thread");
    }
    if (writable && segment.isReadOnly()) {
      throw unfit("is read-only, and the slice is not :const");
    }
    if (stride == 0 || segment.byteSize() % stride != 0) {
      throw unfit(
          "has "
              + segment.byteSize()
              + " bytes, which is no whole number of elements of "
              + stride);
    }
    if (segment.byteSize() > 0 && (segment.address() == 0 || segment.address() % alignment != 0)) {
      throw unfit("is null, or not aligned to " + alignment + " bytes");
    }
    return segment;
  }

  static Misfit closed() {
    return unfit("has been closed");
  }

  private MemorySegment ofBuffer(Buffer buffer) {
    ByteOrder order =
        switch (buffer) {
          case ByteBuffer _ -> ByteOrder.nativeOrder();
          case ShortBuffer b when arrayClass == short[].class -> b.order();
          case IntBuffer b when arrayClass == int[].class -> b.order();
          case LongBuffer b when arrayClass == long[].class -> b.order();
          case FloatBuffer b when arrayClass == float[].class -> b.order();
          case DoubleBuffer b when arrayClass == double[].class -> b.order();
          default ->
              throw Misfit.mismatch(
                  buffer,
                  arrayClass.getSimpleName(),
                  "a buffer of bytes, or of the slice's elements");
        };
    if (!order.equals(ByteOrder.nativeOrder())) {
      throw unfit("is not in the native byte order");
    }
    return MemorySegment.ofBuffer(buffer);
  }

  private static Misfit unfit(String complaint) {
    return new Misfit("bad-segment", complaint);
  }
}
