package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.running.codec.ConversionException;
import cljzig.running.memory.Bits;
import cljzig.running.memory.Memory;
import org.jspecify.annotations.Nullable;

/** Characters up to a NUL, as a string. */
record TextAccessor() implements Accessor {
  @Override
  public Object data(NativeHandle within, long address) {
    return Memory.string(address, Math.toIntExact(length(within)));
  }

  @Override
  public void put(@Nullable Object value, long address, StagedWrite edit) {
    throw ConversionException.mismatch(value, Data.keyword("c-string"), "a string or a byte[]");
  }

  /** A kept string has all its bytes, NULs too. */
  static long length(NativeHandle text) {
    if (text instanceof OwnedHandle && text.maker == null) {
      return text.size;
    }
    long length = 0;
    while (length < text.size && Bits.BYTE.get(text.address + length) != 0) {
      length++;
    }
    return length;
  }
}
