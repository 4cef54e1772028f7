package cljzig.running.handle;

import cljzig.model.type.NativeType;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.running.codec.WideIntegers;
import cljzig.running.codec.WordCodec;
import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A number, {@code bool} or enum of up to 64 bits, which need not start or end on a byte. */
record NumberAccessor(WordCodec codec, Bits bits) implements Accessor {
  /** {@code width} is zero for a value that has its whole size. */
  static Accessor of(NativeType.Numeric number, int bit, int width) {
    Scalar scalar = number.scalar();
    int bits = width == 0 ? (int) number.size() * Byte.SIZE : width;
    // A bit-field holds only what fits in its width.
    Type type =
        number.type() instanceof Scalar && scalar.isInteger() && bits < scalar.bits()
            ? Objects.requireNonNull(Scalar.ofZig((scalar.isSigned() ? "i" : "u") + bits))
            : number.type();
    return WideIntegers.isOne(type)
        ? new Wide(WideIntegers.of(type, bit, bits), number.size() + 1)
        : new NumberAccessor(WordCodec.of(type), Bits.at(bit, bits));
  }

  @Override
  public @Nullable Object data(NativeHandle within, long address) {
    return codec().decode(bits().get(address));
  }

  @Override
  public void put(@Nullable Object value, long address, StagedWrite edit) {
    long word = codec.encode(value);
    edit.later(() -> bits.set(address, word));
  }

  private record Wide(WideIntegers codec, long room) implements Accessor {
    @Override
    public Object data(NativeHandle within, long address) {
      return codec.read(address, 0);
    }

    /** It is checked as it is written, so it is written elsewhere first. */
    @Override
    public void put(@Nullable Object value, long address, StagedWrite edit) {
      write(value, 0);
      edit.later(() -> write(value, address));
    }

    private void write(@Nullable Object value, long address) {
      CallMemory memory = CallMemory.acquire();
      try {
        codec.write(value, address == 0 ? memory.allocate(room, 1) : address, memory);
      } finally {
        memory.release();
      }
    }
  }
}
