package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_SHORT_UNALIGNED;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * The short way for an array of numbers, whose {@link View} would cost more than its copy. It is
 * copied at once, and becomes a view after all only if it may overlap another argument.
 *
 * @param pointer the word that points to the copy
 * @param before a second copy, or zero if the body's changes are not wanted
 * @param next the call's earlier ones
 */
public record SmallArray(
    Object array, long pointer, long copy, long before, @Nullable SmallArray next) {
  /** In bytes. Beyond this, a view's bulk copies are the quicker way back. */
  public static final int LARGEST = 512;

  /** Each is compared with all the others. */
  private static final int MOST = 8;

  /** Whether they are few, and no two are the same array. */
  boolean areApart() {
    int count = 0;
    for (SmallArray one = this; one != null; one = one.next) {
      if (++count > MOST || (one.next != null && one.next.include(one.array))) {
        return false;
      }
    }
    return true;
  }

  private boolean include(Object other) {
    for (SmallArray one = this; one != null; one = one.next) {
      if (one.array == other) {
        return true;
      }
    }
    return false;
  }

  View view() {
    return switch (array) {
      case double[] a -> view(MemorySegment.ofArray(a), Double.BYTES);
      case long[] a -> view(MemorySegment.ofArray(a), Long.BYTES);
      case float[] a -> view(MemorySegment.ofArray(a), Float.BYTES);
      case int[] a -> view(MemorySegment.ofArray(a), Integer.BYTES);
      case short[] a -> view(MemorySegment.ofArray(a), Short.BYTES);
      default -> view(MemorySegment.ofArray((byte[]) array), Byte.BYTES);
    };
  }

  private View view(MemorySegment bytes, int size) {
    return View.of(
        bytes, size, pointer, false, before == 0 ? null : WriteBack.toBytes(bytes, size));
  }

  /** Like {@link WriteBack}, it writes only the elements that changed. */
  void writeBack() {
    if (before == 0) {
      return;
    }
    switch (array) {
      case double[] a -> writeBack(a);
      case long[] a -> writeBack(a);
      case float[] a -> writeBack(a);
      case int[] a -> writeBack(a);
      case short[] a -> writeBack(a);
      default -> writeBack((byte[]) array);
    }
  }

  private void writeBack(double[] a) {
    for (int i = 0; i < a.length; i++) {
      long now = longAt(copy, i);
      if (now != longAt(before, i)) {
        a[i] = Double.longBitsToDouble(now);
      }
    }
  }

  private void writeBack(long[] a) {
    for (int i = 0; i < a.length; i++) {
      long now = longAt(copy, i);
      if (now != longAt(before, i)) {
        a[i] = now;
      }
    }
  }

  private void writeBack(float[] a) {
    for (int i = 0; i < a.length; i++) {
      int now = intAt(copy, i);
      if (now != intAt(before, i)) {
        a[i] = Float.intBitsToFloat(now);
      }
    }
  }

  private void writeBack(int[] a) {
    for (int i = 0; i < a.length; i++) {
      int now = intAt(copy, i);
      if (now != intAt(before, i)) {
        a[i] = now;
      }
    }
  }

  private void writeBack(short[] a) {
    for (int i = 0; i < a.length; i++) {
      short now = shortAt(copy, i);
      if (now != shortAt(before, i)) {
        a[i] = now;
      }
    }
  }

  private void writeBack(byte[] a) {
    for (int i = 0; i < a.length; i++) {
      byte now = byteAt(copy, i);
      if (now != byteAt(before, i)) {
        a[i] = now;
      }
    }
  }

  private static long longAt(long start, long index) {
    return Memory.word(start + index * Long.BYTES);
  }

  private static int intAt(long start, long index) {
    return Memory.ALL.get(JAVA_INT_UNALIGNED, start + index * Integer.BYTES);
  }

  private static short shortAt(long start, long index) {
    return Memory.ALL.get(JAVA_SHORT_UNALIGNED, start + index * Short.BYTES);
  }

  private static byte byteAt(long start, long index) {
    return Memory.ALL.get(JAVA_BYTE, start + index);
  }
}
