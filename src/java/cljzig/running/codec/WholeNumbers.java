package cljzig.running.codec;

import cljzig.model.type.TypeDeclarations;
import java.math.BigDecimal;
import java.math.BigInteger;
import org.jspecify.annotations.Nullable;

/** The integer that a number of any class is, if it has no fraction. */
final class WholeNumbers {
  private static final double BITS_PER_DIGIT = Math.log(10) / Math.log(2);

  private WholeNumbers() {}

  /** Null for anything else. One that is far wider than {@code bits} stands for any such. */
  static @Nullable BigInteger of(@Nullable Object value, int bits) {
    if (value instanceof Double || value instanceof Float) {
      double number = ((Number) value).doubleValue();
      return Double.isFinite(number) ? of(new BigDecimal(number), bits) : null;
    }
    return value instanceof BigDecimal decimal
        ? ofDecimal(decimal, bits)
        : TypeDeclarations.integer(value);
  }

  /** Its size is judged first, since a short literal such as 1E999999999 has that many digits. */
  private static @Nullable BigInteger ofDecimal(BigDecimal decimal, int bits) {
    if (decimal.signum() == 0) {
      return BigInteger.ZERO;
    }
    double width = decimal.unscaledValue().abs().bitLength() - decimal.scale() * BITS_PER_DIGIT;
    if (width < 0) {
      return null;
    }
    if (width > bits + Long.SIZE) {
      return BigInteger.ONE.shiftLeft(bits);
    }
    try {
      return decimal.toBigIntegerExact();
    } catch (ArithmeticException _) {
      return null;
    }
  }
}
