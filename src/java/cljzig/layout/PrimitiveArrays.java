package cljzig.layout;

import cljzig.contract.Scalar;
import cljzig.contract.Type;

/** Which JVM array holds which elements. Integers match by width, whatever their sign. */
public final class PrimitiveArrays {
  private PrimitiveArrays() {}

  /** {@code Object[]} for elements that no primitive array holds. An {@code :f16} is its bits. */
  public static Class<?> classOf(Type element) {
    if (!(element instanceof Scalar scalar)) {
      return Object[].class;
    }
    return switch (scalar.bits()) {
      case 1 -> boolean[].class;
      case 8 -> byte[].class;
      case 16 -> short[].class;
      case 32 -> scalar.isFloat() ? float[].class : int[].class;
      case 64 -> scalar.isFloat() ? double[].class : long[].class;
      default -> Object[].class;
    };
  }
}
