package cljzig.call;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.contract.Data;
import clojure.lang.IFn;
import clojure.lang.Symbol;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Passes a Clojure function to Zig, as a token that is good for one call on one thread.
 *
 * @param stub made once for the parameter, and collected with its function
 */
record Callback(MemorySegment stub) implements Writer {
  /** It holds the stub, which so outlives the call even if the function is redefined meanwhile. */
  private record Bound(Callback callback, IFn fn, CallMemory memory) {}

  /** The callbacks of this thread's running calls. A token is a position here. */
  private static final ThreadLocal<ArrayList<Bound>> BOUND = ThreadLocal.withInitial(ArrayList::new);

  @SuppressWarnings("restricted")
  static Callback of(Symbol function, List<Reader> parameters, Writer result) {
    MethodHandle upcall = Handles.bound(new Upcall(function, invoker(function, parameters), result), "run");
    FunctionDescriptor words = FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG);
    return new Callback(Linker.nativeLinker().upcallStub(upcall, words, Arena.ofAuto()));
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (!(value instanceof IFn fn)) {
      throw Misfit.mismatch(value, Data.keyword("fn"), "a function");
    }
    List<Bound> bound = BOUND.get();
    long target = memory.allocate(Abi.Target.SIZE, Long.BYTES);
    Memory.setWord(target + Abi.Target.UPCALL, stub.address());
    Memory.setWord(target + Abi.Target.TOKEN, bound.size());
    Memory.setWord(address, target);
    bound.add(new Bound(this, fn, memory));
    memory.unbindCallbackLater();
  }

  /** Calls nest, so the callbacks of the one that ends are the newest. */
  static void unbind(int count) {
    List<Bound> bound = BOUND.get();
    for (int i = 0; i < count; i++) {
      bound.removeLast();
    }
  }

  static @Nullable Throwable failureOf(long token) {
    return BOUND.get().get((int) token).memory().callbackFailure();
  }

  /** {@code (IFn, long arguments)Object}, which reads each argument and calls the function. */
  private static MethodHandle invoker(Symbol function, List<Reader> parameters) {
    MethodHandle[] readers = new MethodHandle[parameters.size()];
    Arrays.setAll(readers, i -> Handles.bound(new Argument(function, i, parameters.get(i)), "read"));
    int[] order = new int[readers.length + 1];
    Arrays.fill(order, 1, order.length, 1);
    try {
      MethodHandle invoke = MethodHandles.publicLookup().findVirtual(IFn.class, "invoke", MethodType.genericMethodType(readers.length));
      return MethodHandles.permuteArguments(
          MethodHandles.filterArguments(invoke, 1, readers), MethodType.methodType(Object.class, IFn.class, long.class), order);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("IFn.invoke", e);
    }
  }

  record Argument(Symbol function, int index, Reader reader) {
    @Nullable Object read(long arguments) {
      try {
        return reader.read(Memory.word(arguments + (long) index * Long.BYTES), 0);
      } catch (Misfit misfit) {
        throw misfit.in(function, "Argument " + (index + 1) + " of a callback");
      }
    }
  }

  record Upcall(Symbol function, MethodHandle invoker, Writer result) {
    /** Returns zero, or one if the callback failed. Nothing may be thrown into native frames. */
    long run(long token, long arguments, long address) {
      Bound bound = BOUND.get().get((int) token);
      CallMemory memory = bound.memory();
      if (memory.callbackFailure() != null) {
        return 1;
      }
      try {
        result.write((Object) invoker.invokeExact(bound.fn(), arguments), address, memory);
        return 0;
      } catch (Throwable t) {
        fail(t, memory);
        return 1;
      }
    }

    private void fail(Throwable thrown, CallMemory memory) {
      memory.failCallback(thrown instanceof Misfit misfit ? misfit.in(function, "The result of a callback") : thrown);
    }
  }
}
