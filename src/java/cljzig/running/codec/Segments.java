package cljzig.running.codec;

import cljzig.base.host.Notices;
import clojure.lang.Symbol;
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
 * Checks a segment that is given for a slice, or a buffer, from its position to its limit.
 *
 * @param arrayClass the array of the same elements, which a typed buffer must agree with
 */
public record Segments(
    Symbol function, Class<?> arrayClass, long stride, int alignment, boolean writable) {

  public static boolean isOne(@Nullable Object value) {
    return value instanceof MemorySegment || value instanceof Buffer;
  }

  public MemorySegment of(Object value) {
    MemorySegment segment =
        value instanceof Buffer buffer ? ofBuffer(buffer) : (MemorySegment) value;
    if (!segment.isNative()) {
      requireLikeElements(segment);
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
    if (segment.isNative()
        && segment.byteSize() > 0
        && (segment.address() == 0 || segment.address() % alignment != 0)) {
      throw unfit("is null, or not aligned to " + alignment + " bytes");
    }
    return segment;
  }

  public static ConversionException closed() {
    return unfit("has been closed");
  }

  public static ConversionException misaligned() {
    return unfit("overlaps another, at a distance where the two cannot both be aligned");
  }

  /** Whether it is a typed buffer whose elements are not in this machine's byte order. */
  public boolean isSwapped(Object value) {
    return value instanceof Buffer buffer
        && !(buffer instanceof ByteBuffer)
        && !order(buffer).equals(ByteOrder.nativeOrder());
  }

  /**
   * The bytes of the buffer, whatever its order. The wrong one is no error, since they may have
   * come from a file or from native code; but only the caller knows, so each such use gets a
   * notice.
   */
  MemorySegment ofBytes(ByteBuffer buffer) {
    if (alignment > 1 && buffer.hasRemaining() && !buffer.order().equals(ByteOrder.nativeOrder())) {
      Notices.say(
          function
              + " was given a BIG_ENDIAN ByteBuffer, as Java makes them, but Zig uses its bytes as"
              + " little-endian. Call (.order buffer (java.nio.ByteOrder/nativeOrder)) before you"
              + " put or get numbers. If its bytes are native already, say so by passing"
              + " (java.lang.foreign.MemorySegment/ofBuffer buffer).");
    }
    return MemorySegment.ofBuffer(buffer);
  }

  private MemorySegment ofBuffer(Buffer buffer) {
    if (buffer instanceof ByteBuffer bytes) {
      return ofBytes(bytes);
    }
    if (isSwapped(buffer) && buffer.isDirect()) {
      throw unfit("is not in the native byte order");
    }
    return MemorySegment.ofBuffer(buffer);
  }

  private ByteOrder order(Buffer buffer) {
    return switch (buffer) {
      case ShortBuffer b when arrayClass == short[].class -> b.order();
      case IntBuffer b when arrayClass == int[].class -> b.order();
      case LongBuffer b when arrayClass == long[].class -> b.order();
      case FloatBuffer b when arrayClass == float[].class -> b.order();
      case DoubleBuffer b when arrayClass == double[].class -> b.order();
      default ->
          throw ConversionException.mismatch(
              buffer, arrayClass.getSimpleName(), "a buffer of bytes, or of the slice's elements");
    };
  }

  /** The numbers of one kind of array are never taken for those of another. Bytes are neutral. */
  private void requireLikeElements(MemorySegment segment) {
    Class<?> given = segment.heapBase().<Class<?>>map(Object::getClass).orElse(arrayClass);
    boolean numbers = arrayClass != byte[].class && arrayClass != Object[].class;
    if (numbers && given != arrayClass && given != byte[].class) {
      String expected = arrayClass.getSimpleName();
      throw new ConversionException(
              "type-mismatch",
              "must be over a " + expected + " or a byte[], but is over a " + given.getSimpleName())
          .with("expected", expected)
          .with("actual", given.getName());
    }
  }

  private static ConversionException unfit(String complaint) {
    return new ConversionException("bad-segment", complaint);
  }
}
