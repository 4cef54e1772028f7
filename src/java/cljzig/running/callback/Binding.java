package cljzig.running.callback;

import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Writer;
import cljzig.running.memory.CallMemory;
import clojure.lang.IFn;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A Clojure function, and the pointer by which native code calls it. */
abstract sealed class Binding {
  final long pointer;
  final IFn fn;

  /** The one that made it. */
  final Thread thread = Thread.currentThread();

  private final BindingTable table;

  private Binding(long pointer, IFn fn, BindingTable table) {
    this.pointer = pointer;
    this.fn = fn;
    this.table = table;
  }

  /** Writes a result, and returns the memory that holds what it points to. */
  abstract CallMemory write(Writer writer, @Nullable Object result, long address);

  void unbind() {
    table.remove(this);
  }

  /** An argument of a running call, for that call's thread alone. */
  static final class Lent extends Binding implements CallMemory.Held {
    /** The call's, which is shared by all its callbacks. */
    final AtomicReference<@Nullable Throwable> failure;

    private final CallMemory memory;

    Lent(long pointer, IFn fn, BindingTable table, CallMemory memory) {
      super(pointer, fn, table);
      this.memory = memory;
      this.failure = memory.callbackFailures();
    }

    @Override
    CallMemory write(Writer writer, @Nullable Object result, long address) {
      writer.write(result, address, memory);
      return memory;
    }

    @Override
    public void letGo() {
      unbind();
    }
  }

  /** Of a {@link KeptFunction}. Nobody says how long a result is used, so it lasts as long. */
  static final class Kept extends Binding {
    final @Nullable ClassLoader loader = thread.getContextClassLoader();
    private final Thunk thunk;
    private @Nullable CallMemory memory;
    private boolean closed;

    Kept(long pointer, IFn fn, BindingTable table, Thunk thunk) {
      super(pointer, fn, table);
      this.thunk = thunk;
    }

    @Override
    synchronized CallMemory write(Writer writer, @Nullable Object result, long address) {
      if (closed) {
        throw new ConversionException(
            "callback-misused", "has nowhere to live, since the function was closed while it ran");
      }
      if (memory == null) {
        memory = thunk.newMemory();
      }
      writer.write(result, address, memory);
      return memory;
    }

    @Override
    synchronized void unbind() {
      super.unbind();
      closed = true;
      if (memory != null) {
        memory.release();
      }
    }
  }
}
