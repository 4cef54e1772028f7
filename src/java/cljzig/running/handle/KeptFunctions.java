package cljzig.running.handle;

import cljzig.model.type.NativeType;
import cljzig.running.callback.Callback;
import cljzig.running.callback.KeptFunction;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Writer;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.IFn;
import clojure.lang.IPersistentCollection;
import clojure.lang.Keyword;
import org.jspecify.annotations.Nullable;

/**
 * Kept functions as handles. One is a function pointer wherever a signature is known. For a {@code
 * void *} it is an address of its own, and the handle that comes back derefs to the function.
 */
public final class KeptFunctions {
  private static final NativeType TYPE = new NativeType.Opaque("kept-fn", 0);

  private KeptFunctions() {}

  /** Lets a callback parameter take handles too: kept functions, and C's own function pointers. */
  public static Writer orHandle(Callback callback) {
    return new Parameter(callback);
  }

  /** A collection can be called, but whoever gives one means data. */
  static boolean isFunction(@Nullable Object value) {
    return value instanceof IFn && !(value instanceof IPersistentCollection);
  }

  static OwnedHandle keep(IFn fn) {
    KeptFunction kept = new KeptFunction(fn);
    Block block = new Block(0, TYPE);
    block.owner.attach(kept::close);
    Keyword tag = Keyword.intern(TYPE.name());
    return OwnedHandle.of(block, new Pointee(tag, 0, TYPE, new Contents(fn, kept), true));
  }

  /** Null if the handle is of anything else. */
  static @Nullable KeptFunction in(NativeHandle handle) {
    if (!(handle.pointee.accessor() instanceof Contents contents)) {
      return null;
    }
    handle.enter();
    handle.leave();
    return contents.kept();
  }

  static boolean isOne(NativeHandle handle) {
    return handle.pointee.accessor() instanceof Contents;
  }

  private record Contents(IFn fn, KeptFunction kept) implements Accessor {
    @Override
    public Object data(NativeHandle within, long address) {
      return fn;
    }

    @Override
    public void put(@Nullable Object value, long address, StagedWrite edit) {
      throw new ConversionException("read-only", "is a kept function");
    }
  }

  private record Parameter(Callback callback) implements Writer {
    @Override
    public void write(@Nullable Object value, long address, CallMemory memory) {
      if (value instanceof NativeHandle handle) {
        KeptFunction kept = in(handle);
        Memory.setWord(
            address,
            kept == null
                ? callback.foreignPointer(Pointers.functionAddress(handle))
                : callback.pointerTo(kept));
      } else {
        callback.write(value, address, memory);
      }
    }
  }
}
