package cljzig.running.handle;

import cljzig.model.type.NativeType;
import cljzig.running.memory.Bits;
import org.jspecify.annotations.Nullable;

/** A value or nil. It is there if the bits of {@code present} are not zero. */
record OptionalAccessor(Member value, Bits present, boolean flagged) implements Accessor {
  static OptionalAccessor of(NativeType.Optional type) {
    boolean flagged = type.size() > type.value().size();
    return new OptionalAccessor(
        Member.of(Pointee.of(type.value(), false)),
        flagged ? Bits.at(type.value().size() * Byte.SIZE, Byte.SIZE) : Bits.at(0, Long.SIZE),
        flagged);
  }

  @Override
  public @Nullable Object data(NativeHandle within, long address) {
    return present.get(address) == 0 ? null : value.data(within, address);
  }

  @Override
  public void put(@Nullable Object given, long address, StagedWrite edit) {
    if (given == null) {
      edit.later(() -> present.set(address, 0));
      return;
    }
    if (present.get(address) == 0) {
      edit.reset(value.pointee(), address);
    }
    value.put(given, address, edit);
    if (flagged) {
      edit.later(() -> present.set(address, 1));
    }
  }
}
