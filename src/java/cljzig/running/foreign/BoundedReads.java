package cljzig.running.foreign;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.base.data.Failure;
import cljzig.base.loader.SharedLibraries;
import clojure.lang.Numbers;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** Copies out of native memory, never more than the caller allows. */
public final class BoundedReads {
  private BoundedReads() {}

  /** The text before the first NUL, or null if the pointer is null or the text is too long. */
  public static @Nullable String utf8(
      @Nullable MemorySegment pointer, @Nullable Object maxBytes, @Nullable Arena arena) {
    long cap = cap(maxBytes);
    if (pointer == null || pointer.equals(MemorySegment.NULL)) {
      return null;
    }
    MemorySegment text = pointer.isNative() ? resize(pointer, cap + 1, arena) : pointer;
    // Byte by byte: a wider load could cross from the terminator into an unmapped page.
    for (long length = 0; length <= cap && length < text.byteSize(); length++) {
      if (text.get(JAVA_BYTE, length) == 0) {
        return new String(copy(text, length), UTF_8);
      }
    }
    return null;
  }

  /** At most {@code maxBytes} from the start of {@code segment}, or null for a null pointer. */
  public static byte @Nullable [] bytes(
      @Nullable MemorySegment segment, @Nullable Object maxBytes) {
    long cap = cap(maxBytes);
    if (segment == null || segment.equals(MemorySegment.NULL)) {
      return null;
    }
    return copy(segment, Math.min(cap, segment.byteSize()));
  }

  private static byte[] copy(MemorySegment segment, long length) {
    return segment.asSlice(0, length).toArray(JAVA_BYTE);
  }

  @SuppressWarnings("restricted")
  private static MemorySegment resize(MemorySegment pointer, long size, @Nullable Arena arena) {
    try {
      return arena == null ? pointer.reinterpret(size) : pointer.reinterpret(size, arena, null);
    } catch (IllegalCallerException e) {
      throw SharedLibraries.accessDenied(e);
    }
  }

  private static long cap(@Nullable Object maxBytes) {
    if (maxBytes instanceof Number cap
        && !Numbers.isNeg(cap)
        && Numbers.lte(cap, (long) Integer.MAX_VALUE)) {
      return cap.longValue();
    }
    throw Failure.foreign(
            "invalid-cap",
            "Expected a non-negative max-bytes of at most Integer/MAX_VALUE, got " + maxBytes)
        .with("max-bytes", maxBytes)
        .build();
  }
}
