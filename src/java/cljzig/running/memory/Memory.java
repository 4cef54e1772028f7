package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * Native memory by address. One constant segment spans it all, so an access allocates nothing and
 * its checks fold away; callers answer for an address being live.
 */
public final class Memory {
  @SuppressWarnings("restricted")
  public static final MemorySegment ALL = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

  /** The longest array that a JVM can make. */
  public static final int MAX_LENGTH = Integer.MAX_VALUE - 8;

  private Memory() {}

  public static long word(long address) {
    return ALL.get(JAVA_LONG_UNALIGNED, address);
  }

  public static void setWord(long address, long value) {
    ALL.set(JAVA_LONG_UNALIGNED, address, value);
  }

  /** Early releases of JDK 22 find no mismatch between two ranges of one segment (JDK-8323552). */
  static boolean equal(long a, long b, long size) {
    long at = 0;
    while (at + Long.BYTES <= size && word(a + at) == word(b + at)) {
      at += Long.BYTES;
    }
    while (at < size && ALL.get(JAVA_BYTE, a + at) == ALL.get(JAVA_BYTE, b + at)) {
      at++;
    }
    return at == size;
  }

  /** Invalid UTF-8 becomes U+FFFD. */
  public static String string(long address, int length) {
    if (length == 0) {
      return "";
    }
    byte[] bytes = new byte[length];
    MemorySegment.copy(ALL, JAVA_BYTE, address, bytes, 0, length);
    return new String(bytes, StandardCharsets.UTF_8);
  }

  /** A string, or a {@code byte[]} if the bytes are not UTF-8. */
  public static Object textOrBytes(long address, int length) {
    String text = string(address, length);
    if (text.indexOf('\uFFFD') < 0) {
      return text;
    }
    byte[] bytes = ALL.asSlice(address, length).toArray(JAVA_BYTE);
    return Arrays.equals(bytes, text.getBytes(StandardCharsets.UTF_8)) ? text : bytes;
  }

  public static String terminatedString(long address) {
    int length = 0;
    while (ALL.get(JAVA_BYTE, address + length) != 0) {
      length++;
    }
    return string(address, length);
  }
}
