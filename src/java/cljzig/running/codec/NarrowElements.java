package cljzig.running.codec;

import cljzig.model.layout.Layouts;
import cljzig.model.type.Scalar;
import cljzig.running.memory.Bits;
import java.lang.reflect.Array;

/** Integers in an array of wider ones, such as {@code u21} in an {@code int[]}. Each is checked. */
public record NarrowElements(Scalars.IntegerCodec codec, Bits bits, long stride) {
  static NarrowElements of(Scalar type) {
    long stride = Layouts.host().of(type).size();
    return new NarrowElements(
        Scalars.IntegerCodec.of(type), Bits.at(0, (int) stride * Byte.SIZE), stride);
  }

  void write(Object array, int count, long address) {
    for (int i = 0; i < count; i++) {
      try {
        bits.set(address + i * stride, codec.encode(Array.getLong(array, i)));
      } catch (ConversionException invalid) {
        throw invalid.at((long) i);
      }
    }
  }

  /** Stores the one element at {@code address}. */
  void read(Object array, int index, long address) {
    long value = codec.extend(bits.get(address));
    switch (array) {
      case byte[] bytes -> bytes[index] = (byte) value;
      case short[] shorts -> shorts[index] = (short) value;
      case int[] ints -> ints[index] = (int) value;
      default -> ((long[]) array)[index] = value;
    }
  }
}
