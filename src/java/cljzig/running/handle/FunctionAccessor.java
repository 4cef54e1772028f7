package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import cljzig.running.memory.Memory;
import org.jspecify.annotations.Nullable;

/** A function pointer. */
@SuppressWarnings("FutureReturnValueIgnored") // A handle is a future only to deref.
record FunctionAccessor(NativeType.Function type) implements Accessor {
  @Override
  public @Nullable Object data(NativeHandle within, long address) {
    long pointer = Memory.word(address);
    return pointer == 0 ? null : new NativeHandle(pointer, Pointee.of(type, true), 0, null, null);
  }

  @Override
  public void put(@Nullable Object value, long address, Edit edit) {
    if (value != null && !(value instanceof NativeHandle)) {
      throw ConversionException.mismatch(value, Data.keyword("fn"), "a function pointer");
    }
    long pointer = value instanceof NativeHandle handle ? Pointers.functionAddress(handle) : 0;
    edit.later(() -> Memory.setWord(address, pointer));
  }
}
