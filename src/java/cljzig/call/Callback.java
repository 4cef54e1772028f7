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
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Passes a Clojure function to Zig, as a token that is good for one call on one thread.
 *
 * @param stub made once for the parameter, and collected with its function
 */
record Callback(MemorySegment stub) implements Writer {
  /** It holds the stub, which so outlives the call even if the function is redefined meanwhile. */
  record Bound(long token, Callback callback, IFn fn, CallMemory memory) {}

  record Shape(Symbol function, List<Reader> parameters, Writer result) {}

  /** What the stub calls. */
  interface Target {
    long RETURNED = 0;
    long THREW = 1;
    long NOT_CALLED = 2;

    /** Returns one of the above. Nothing may be thrown into native frames. */
    long run(long token, long arguments, long result);
  }

  /** The callbacks of this thread's running calls. */
  private static final ThreadLocal<ArrayList<Bound>> BOUND =
      ThreadLocal.withInitial(ArrayList::new);

  /** The latest of any thread, which spares most upcalls the thread-local. A miss is harmless. */
  private static @Nullable Bound latest;

  @SuppressWarnings("restricted")
  static Callback of(Symbol function, List<Reader> parameters, Writer result) {
    Object target =
        Handles.copyOf(Upcall.class, new Shape(function, List.copyOf(parameters), result));
    MethodHandle upcall = Handles.method(Target.class, "run").bindTo(target);
    FunctionDescriptor words = FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG);
    return new Callback(Linker.nativeLinker().upcallStub(upcall, words, Arena.ofAuto()));
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (!(value instanceof IFn fn)) {
      throw Misfit.mismatch(value, Data.keyword("fn"), "a function");
    }
    // The token is the address of a word that holds the stub, so no two live ones are equal.
    long token = memory.allocate(Long.BYTES, Long.BYTES);
    Memory.setWord(token, stub.address());
    Memory.setWord(address, token);
    Bound bound = new Bound(token, this, fn, memory);
    BOUND.get().add(bound);
    latest = bound;
    memory.unbindCallbackLater();
  }

  /** Calls nest, so the callbacks of the one that ends are the newest. */
  static void unbind(int count) {
    List<Bound> bound = BOUND.get();
    for (int i = 0; i < count; i++) {
      bound.removeLast();
    }
    latest = bound.isEmpty() ? null : bound.getLast();
  }

  static Bound bound(long token) {
    Bound guess = latest;
    return guess != null && guess.token() == token ? guess : search(token);
  }

  private static Bound search(long token) {
    List<Bound> bound = BOUND.get();
    int index = bound.size() - 1;
    while (bound.get(index).token() != token) {
      index--;
    }
    return bound.get(index);
  }
}
