package cljzig.running.result;

import java.util.Arrays;

/** Sorts addresses in linear time. */
final class Addresses {
  private static final int DIGIT_BITS = 11;
  private static final int RADIX = 1 << DIGIT_BITS;

  private Addresses() {}

  /** Sorts the first {@code count} values, which are not negative. */
  static void sort(long[] values, int count) {
    if (count < RADIX) {
      Arrays.sort(values, 0, count);
    } else {
      radixSort(values, count);
    }
  }

  private static void radixSort(long[] values, int count) {
    long varying = 0;
    for (int i = 0; i < count; i++) {
      varying |= values[i] ^ values[0];
    }
    long[] sorted = new long[count];
    for (int shift = 0; shift < Long.SIZE && varying >>> shift != 0; shift += DIGIT_BITS) {
      int[] next = new int[RADIX + 1];
      for (int i = 0; i < count; i++) {
        next[digit(values[i], shift) + 1]++;
      }
      for (int digit = 0; digit < RADIX; digit++) {
        next[digit + 1] += next[digit];
      }
      for (int i = 0; i < count; i++) {
        sorted[next[digit(values[i], shift)]++] = values[i];
      }
      System.arraycopy(sorted, 0, values, 0, count);
    }
  }

  private static int digit(long value, int shift) {
    return (int) (value >>> shift) & (RADIX - 1);
  }
}
