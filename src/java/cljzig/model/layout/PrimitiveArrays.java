package cljzig.model.layout;

import cljzig.model.type.Scalar;
import cljzig.model.type.Type;

/** Which JVM array holds which elements. Integers match by width, whatever their sign. */
public final class PrimitiveArrays {
  private PrimitiveArrays() {}

  /** {@code Object[]} for elements that no primitive array holds. An {@code :f16} is its bits. */
  public static Class<?> classOf(Type element) {
    if (!(element instanceof Scalar scalar)) {
      return Object[].class;
    }
    if (scalar == Scalar.BOOL) {
      return boolean[].class;
    }
    return switch (bytesOf(scalar)) {
      case Byte.BYTES -> byte[].class;
      case Short.BYTES -> short[].class;
      case Integer.BYTES -> scalar.isFloat() ? float[].class : int[].class;
      case Long.BYTES -> scalar.isFloat() ? double[].class : long[].class;
      default -> Object[].class;
    };
  }

  /** The array whose bytes can be taken as they are, or else {@code Object[]}. */
  public static Class<?> ofSameBytes(Type element) {
    return isWiderThan(element) ? Object[].class : classOf(element);
  }

  /** Whether the array's elements are wider than these, and so cannot be copied as bytes. */
  public static boolean isWiderThan(Type element) {
    return element instanceof Scalar scalar
        && scalar.isInteger()
        && scalar.hasArray()
        && scalar.bits() < bytesOf(scalar) * Byte.SIZE;
  }

  /** C's {@code long} has a {@code long[]} everywhere, so that one program serves all targets. */
  private static int bytesOf(Scalar scalar) {
    return scalar.isLong() ? Long.BYTES : (int) Layouts.host().of(scalar).size();
  }
}
