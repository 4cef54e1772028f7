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
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Checks a segment that is given for a slice, or a buffer, from its position to its limit.
 *
 * @param arrayClass the array of the same elements, which a typed buffer must agree with
 */
public record Segments(
    Symbol function, Class<?> arrayClass, long stride, int alignment, boolean writable) {

  /** The functions that have had their notice about byte order. */
  private static final Set<Symbol> TOLD = ConcurrentHashMap.newKeySet();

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
  boolean isSwapped(Object value) {
    return value instanceof Buffer buffer
        && !(buffer instanceof ByteBuffer)
        && !order(buffer).equals(ByteOrder.nativeOrder());
  }

  private MemorySegment ofBuffer(Buffer buffer) {
    ByteOrder order = order(buffer);
    if (!order.equals(ByteOrder.nativeOrder())) {
      if (buffer instanceof ByteBuffer) {
        tellOf(order);
      } else if (buffer.isDirect()) {
        throw unfit("is not in the native byte order");
      }
    }
    return MemorySegment.ofBuffer(buffer);
  }

  private ByteOrder order(Buffer buffer) {
    return switch (buffer) {
      case ByteBuffer b -> b.order();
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

  /** It is no error, since its bytes may have come from a file or from native code. */
  private void tellOf(ByteOrder order) {
    if (alignment > 1 && !TOLD.contains(function) && TOLD.add(function)) {
      Notices.say(
          function
              + " was given a ByteBuffer whose byte order is "
              + order
              + " (big-endian is Java's default), and Zig uses its bytes as "
              + ByteOrder.nativeOrder()
              + ". Call (.order buffer (java.nio.ByteOrder/nativeOrder)) before you put or get"
              + " numbers.");
    }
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
