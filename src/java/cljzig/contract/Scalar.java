package cljzig.contract;

import clojure.lang.Keyword;
import java.math.BigInteger;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The scalar types, each named as in Zig. */
public enum Scalar implements Type {
  I8(8),
  I16(16),
  I32(32),
  I64(64),
  I128(128),
  ISIZE(64),
  U8(8),
  U16(16),
  U32(32),
  U64(64),
  U128(128),
  USIZE(64),
  F16(16),
  F32(32),
  F64(64),
  F80(80),
  F128(128),
  BOOL(1),
  VOID(0),
  NORETURN(0);

  private final int bits;

  Scalar(int bits) {
    this.bits = bits;
  }

  public static @Nullable Scalar named(String name) {
    for (Scalar scalar : values()) {
      if (scalar.zigName().equals(name)) {
        return scalar;
      }
    }
    return null;
  }

  public String zigName() {
    return name().toLowerCase(Locale.ROOT);
  }

  public Keyword keyword() {
    return Keyword.intern(zigName());
  }

  /** The width on the JVM's side, where the size types have 64 bits. */
  public int bits() {
    return bits;
  }

  public boolean isInteger() {
    return isSigned() || name().charAt(0) == 'U';
  }

  public boolean isSigned() {
    return name().charAt(0) == 'I';
  }

  public boolean isFloat() {
    return name().charAt(0) == 'F';
  }

  public boolean isWide() {
    return bits > 64;
  }

  /** Whether a value of this type can cross the boundary. */
  public boolean hasCarrier() {
    return bits > 0 && !(isFloat() && isWide());
  }

  /** Whether the JVM has a primitive array of this width. */
  public boolean hasArray() {
    return bits > 0 && !isWide();
  }

  public BigInteger min() {
    return isSigned() ? BigInteger.ONE.shiftLeft(bits - 1).negate() : BigInteger.ZERO;
  }

  public BigInteger max() {
    return BigInteger.ONE.shiftLeft(isSigned() ? bits - 1 : bits).subtract(BigInteger.ONE);
  }

  public boolean holds(BigInteger value) {
    return isSigned() ? value.bitLength() < bits : value.signum() >= 0 && value.bitLength() <= bits;
  }
}
