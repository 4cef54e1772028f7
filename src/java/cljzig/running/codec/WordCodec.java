package cljzig.running.codec;

import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import org.jspecify.annotations.Nullable;

/** Converts between a Clojure value and the low bits of a word. The other bits mean nothing. */
public interface WordCodec {
  long encode(@Nullable Object value);

  @Nullable Object decode(long bits);

  /** The codec of a scalar of up to 64 bits, or of an enum. */
  static WordCodec of(Type type) {
    if (type instanceof Type.Enumeration enumeration) {
      return EnumCodec.of(enumeration);
    }
    Scalar scalar = (Scalar) type;
    if (scalar.isInteger()) {
      return Scalars.IntegerCodec.of(scalar);
    }
    if (scalar.isFloat()) {
      return new Scalars.FloatCodec(scalar, scalar.bits());
    }
    return scalar == Scalar.BOOL ? new Scalars.BoolCodec() : new Scalars.VoidCodec();
  }
}
