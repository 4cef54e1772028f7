package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.model.type.Scalar;
import java.math.BigInteger;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The scalars. Each checks its value, and none wraps, truncates or goes by truthiness. */
public final class Scalars {
  private Scalars() {}

  /**
   * An integer of up to 64 bits.
   *
   * @param unused the bits of a word above the value
   * @param max the largest {@code Long} that fits
   */
  record IntegerCodec(Scalar type, boolean signed, int unused, long min, long max)
      implements WordCodec {
    static IntegerCodec of(Scalar type) {
      int unused = Long.SIZE - type.bits();
      return type.isSigned()
          ? new IntegerCodec(type, true, unused, Long.MIN_VALUE >> unused, Long.MAX_VALUE >> unused)
          : new IntegerCodec(type, false, unused, 0, -1L >>> Math.max(unused, 1));
    }

    @Override
    public long encode(@Nullable Object value) {
      if (value instanceof Long boxed) {
        long n = boxed;
        // Passing on the number, and not its box, lets the JIT drop the box.
        return n >= min && n <= max ? n : outlier(n);
      }
      return exact(type, value).longValue();
    }

    @Override
    public Object decode(long bits) {
      long n = extend(bits);
      // Under 36 bytes of bytecode, this is inlined even where it is not yet known to be hot.
      return n < 0 && !signed ? unsigned(n) : (Object) n;
    }

    long extend(long bits) {
      return signed ? (bits << unused) >> unused : (bits << unused) >>> unused;
    }

    private long outlier(long n) {
      return type == Scalar.U64 ? n : exact(type, n).longValue();
    }
  }

  record FloatCodec(Scalar type, int bits) implements WordCodec {
    @Override
    public long encode(@Nullable Object value) {
      double wide = value instanceof Double boxed ? boxed : convert(value);
      if (bits == Double.SIZE) {
        return Double.doubleToRawLongBits(wide);
      }
      long narrow =
          bits == Float.SIZE
              ? Float.floatToRawIntBits((float) wide)
              : Float.floatToFloat16(roundedToOdd(wide));
      if (Double.isInfinite(widen(narrow)) && !Double.isInfinite(wide)) {
        throw outOfRange(type, wide);
      }
      return narrow;
    }

    @Override
    public Object decode(long word) {
      return widen(word);
    }

    /** Rounding to the nearest float first could land on a tie that the double was not. */
    private static float roundedToOdd(double wide) {
      float nearest = (float) wide;
      boolean settled =
          nearest == wide
              || !Float.isFinite(nearest)
              || (Float.floatToRawIntBits(nearest) & 1) == 1;
      return settled ? nearest : Math.nextAfter(nearest, wide);
    }

    private double widen(long word) {
      return switch (bits) {
        case Double.SIZE -> Double.longBitsToDouble(word);
        case Float.SIZE -> Float.intBitsToFloat((int) word);
        default -> Float.float16ToFloat((short) word);
      };
    }

    private double convert(@Nullable Object value) {
      if (!(value instanceof Number number)) {
        throw ConversionException.mismatch(
            value, type.keyword(), "a number (" + type.keyword() + ")");
      }
      double converted = number.doubleValue();
      if (Double.isInfinite(converted) && !(value instanceof Float)) {
        throw outOfRange(type, value);
      }
      return converted;
    }
  }

  record BoolCodec() implements WordCodec {
    @Override
    public long encode(@Nullable Object value) {
      if (value instanceof Boolean truth) {
        return truth ? 1 : 0;
      }
      throw ConversionException.mismatch(value, Scalar.BOOL.keyword(), "true or false");
    }

    @Override
    public Object decode(long bits) {
      return (bits & 1) != 0;
    }
  }

  record VoidCodec() implements WordCodec {
    @Override
    public long encode(@Nullable Object value) {
      return 0;
    }

    @Override
    public @Nullable Object decode(long bits) {
      return null;
    }
  }

  /** The value of an integer that fits {@code type}, as a number or as a bit pattern. */
  public static BigInteger exact(Scalar type, @Nullable Object value) {
    BigInteger n = WholeNumbers.of(value, type.bits());
    if (n == null) {
      throw ConversionException.mismatch(
          value, type.keyword(), "an integer (" + type.keyword() + ")");
    }
    boolean bitPattern =
        switch (type.bits()) {
          case Byte.SIZE -> value instanceof Byte;
          case Short.SIZE -> value instanceof Short;
          case Integer.SIZE -> value instanceof Integer;
          case Long.SIZE -> value instanceof Long && type != Scalar.USIZE;
          default -> false;
        };
    if (!bitPattern && !type.holds(n)) {
      throw outOfRange(type, Objects.requireNonNull(value));
    }
    return n;
  }

  static BigInteger unsigned(long bits) {
    BigInteger low = BigInteger.valueOf(bits & Long.MAX_VALUE);
    return bits < 0 ? low.setBit(Long.SIZE - 1) : low;
  }

  private static ConversionException outOfRange(Scalar type, Object value) {
    String range = type.isInteger() ? " (" + type.min() + " to " + type.max() + ")" : "";
    return new ConversionException(
            "out-of-range",
            "must fit in " + type.keyword() + range + ", but is " + Data.describe(value))
        .with("expected", type.keyword())
        .with("actual", ConversionException.brief(value));
  }
}
