package cljzig.call;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.contract.Data;
import clojure.lang.ArraySeq;
import clojure.lang.IFn;
import clojure.lang.Symbol;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Passes a Clojure function to Zig, as a token that is good for one call on one thread. All
 * callbacks come back through one upcall stub.
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared; a record, so that the JIT trusts it.
record Callback(Symbol function, Reader[] parameters, Writer result) implements Writer {
  private record Bound(Callback callback, IFn fn, CallMemory memory) {}

  /** The callbacks of this thread's running calls. A token is a position here, from one. */
  private static final ThreadLocal<List<Bound>> BOUND = ThreadLocal.withInitial(ArrayList::new);

  @SuppressWarnings("restricted")
  private static final long STUB =
      Linker.nativeLinker()
          .upcallStub(
              Handles.method(Callback.class, "upcall"),
              FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG),
              Arena.global())
          .address();

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (!(value instanceof IFn fn)) {
      throw Misfit.mismatch(value, Data.keyword("fn"), "a function");
    }
    List<Bound> bound = BOUND.get();
    bound.add(new Bound(this, fn, memory));
    memory.unbindCallbackLater();
    Memory.setWord(memory.call() + Abi.Call.UPCALL, STUB);
    Memory.setWord(address, bound.size());
  }

  /** Calls nest, so the callbacks of the one that ends are the newest. */
  static void unbind(int count) {
    List<Bound> bound = BOUND.get();
    bound.subList(bound.size() - count, bound.size()).clear();
  }

  static @Nullable Throwable failureOf(long token) {
    return BOUND.get().get((int) token - 1).memory().callbackFailure();
  }

  /** Returns zero, or one if the callback failed. Nothing may be thrown into native frames. */
  static long upcall(long token, long arguments, long result) {
    Bound bound = BOUND.get().get((int) token - 1);
    CallMemory memory = bound.memory();
    if (memory.callbackFailure() != null) {
      return 1;
    }
    try {
      bound.callback().run(bound.fn(), arguments, result, memory);
      return 0;
    } catch (Throwable t) {
      memory.failCallback(t);
      return 1;
    }
  }

  private void run(IFn fn, long arguments, long address, CallMemory memory) {
    Object value =
        switch (parameters.length) {
          case 0 -> fn.invoke();
          case 1 -> fn.invoke(argument(arguments, 0));
          case 2 -> fn.invoke(argument(arguments, 0), argument(arguments, 1));
          default -> {
            @Nullable Object[] values = new Object[parameters.length];
            for (int i = 0; i < values.length; i++) {
              values[i] = argument(arguments, i);
            }
            yield fn.applyTo(ArraySeq.create(values));
          }
        };
    try {
      result.write(value, address, memory);
    } catch (Misfit misfit) {
      throw misfit.in(function, "The result of a callback");
    }
  }

  private @Nullable Object argument(long arguments, int index) {
    try {
      return parameters[index].read(Memory.word(arguments + (long) index * Long.BYTES), 0);
    } catch (Misfit misfit) {
      throw misfit.in(function, "Argument " + (index + 1) + " of a callback");
    }
  }
}
