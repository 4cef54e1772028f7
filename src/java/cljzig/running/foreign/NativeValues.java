package cljzig.running.foreign;

import java.lang.foreign.AddressLayout;
import java.lang.foreign.Arena;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import org.jspecify.annotations.Nullable;

/** Turns a Clojure value into one that the linker is certain to accept for a layout. */
final class NativeValues {
  private NativeValues() {}

  /** Casts as C would, narrowing if need be. {@code null} is the zero of every layout. */
  static Object cast(@Nullable Object value, MemoryLayout layout) {
    return switch (layout) {
      case ValueLayout.OfBoolean _ -> number(value).longValue() != 0;
      case ValueLayout.OfByte _ -> number(value).byteValue();
      case ValueLayout.OfChar _ -> (char) number(value).intValue();
      case ValueLayout.OfShort _ -> number(value).shortValue();
      case ValueLayout.OfInt _ -> number(value).intValue();
      case ValueLayout.OfLong _ -> number(value).longValue();
      case ValueLayout.OfFloat _ -> number(value).floatValue();
      case ValueLayout.OfDouble _ -> number(value).doubleValue();
      case AddressLayout _ -> pointer(value);
      default -> copyOfStruct(value, layout);
    };
  }

  /** A copy that lives for as long as it is reachable, whatever happens to the original. */
  static MemorySegment copyOfStruct(@Nullable Object value, MemoryLayout layout) {
    MemorySegment copy = Arena.ofAuto().allocate(layout);
    return switch (value) {
      case null -> copy;
      case MemorySegment struct -> copy.copyFrom(struct.asSlice(0, layout.byteSize()));
      default -> throw mismatch("a MemorySegment", value);
    };
  }

  private static Number number(@Nullable Object value) {
    return switch (value) {
      case null -> 0;
      case Number number -> number;
      case Boolean truth -> truth ? 1 : 0;
      case Character character -> (int) character;
      default -> throw mismatch("a number", value);
    };
  }

  private static MemorySegment pointer(@Nullable Object value) {
    return switch (value) {
      case null -> MemorySegment.NULL;
      case MemorySegment segment when segment.isNative() ->
          MemorySegment.ofAddress(segment.address());
      default -> throw mismatch("a native MemorySegment", value);
    };
  }

  private static ClassCastException mismatch(String expected, Object value) {
    return new ClassCastException("Expected " + expected + ", got " + value.getClass().getName());
  }
}
