package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.model.type.NativeType;
import cljzig.running.callback.KeptFunction;
import cljzig.running.codec.ConversionException;
import cljzig.running.memory.Memory;
import clojure.lang.IFn;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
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
  public void put(@Nullable Object value, long address, StagedWrite edit) {
    long pointer = value == null ? 0 : pointerTo(value, edit);
    edit.later(() -> Memory.setWord(address, pointer));
  }

  private long pointerTo(Object value, StagedWrite edit) {
    if (value instanceof NativeHandle handle) {
      KeptFunction kept = KeptFunctions.in(handle);
      return kept == null ? Pointers.functionAddress(handle) : pointerTo(kept);
    }
    if (!(value instanceof IFn fn)) {
      throw ConversionException.mismatch(value, Data.keyword("fn"), "a function");
    }
    KeptFunction kept = new KeptFunction(fn);
    edit.own(kept::close);
    return pointerTo(kept);
  }

  private long pointerTo(KeptFunction kept) {
    Namespace home = Namespace.find(type.home());
    Var maker =
        home != null && type.maker() instanceof Symbol name ? home.findInternedVar(name) : null;
    if (maker == null) {
      throw new ConversionException(
          "unsupported-callback",
          type.maker() == null
              ? "cannot be a Clojure function, as the field takes or returns what none can, or the"
                  + " import leaves its struct out"
              : "is for a field whose import has been replaced. Make the value again");
    }
    return RT.uncheckedLongCast(maker.invoke(kept));
  }
}
