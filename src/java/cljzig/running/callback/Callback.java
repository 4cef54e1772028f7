package cljzig.running.callback;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.base.data.Data;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Reader;
import cljzig.running.codec.Writer;
import cljzig.running.jit.HiddenClasses;
import cljzig.running.jit.Methods;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.IFn;
import clojure.lang.Symbol;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Passes a Clojure function to Zig, as a token that is good for one call on one thread.
 *
 * @param stub made once for the parameter, and collected with its function
 * @param upcall what the stub calls, for as long as this holds it
 */
public record Callback(MemorySegment stub, MethodHandle upcall) implements Writer {
  /** It holds the stub, which so outlives the call even if the function is redefined meanwhile. */
  record Bound(long token, Callback callback, IFn fn, CallMemory memory)
      implements CallMemory.Held {
    /** Calls nest, so the callbacks of the one that ends are the newest. */
    @Override
    public void letGo() {
      List<Bound> bound = BOUND.get();
      bound.removeLast();
      latest = bound.isEmpty() ? null : bound.getLast();
    }
  }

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

  /**
   * A stub's target is a root. If it leads to a class loader that holds the stub, neither is ever
   * collected. So it is held weakly, which costs a tenth of an upcall, where there may be one.
   *
   * @param makesRecords whether the readers may hold classes of the user's
   */
  @SuppressWarnings({"restricted", "ReferenceEquality"})
  public static Callback of(
      Symbol function, List<Reader> parameters, Writer result, boolean makesRecords) {
    Object target =
        HiddenClasses.copyOf(
            CallbackEntry.class, new Shape(function, List.copyOf(parameters), result));
    MethodHandle upcall = Methods.method(Target.class, "run").bindTo(target);
    FunctionDescriptor words = FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG);
    boolean permanent =
        !makesRecords && Callback.class.getClassLoader() == ClassLoader.getSystemClassLoader();
    MethodHandle root = permanent ? upcall : Methods.weakly(upcall);
    return new Callback(Linker.nativeLinker().upcallStub(root, words, Arena.ofAuto()), upcall);
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (!(value instanceof IFn fn)) {
      throw ConversionException.mismatch(value, Data.keyword("fn"), "a function");
    }
    // The token is the address of the Token of callback.zig, so no two live ones are equal.
    long token = memory.allocate(2 * Long.BYTES, Long.BYTES);
    Memory.setWord(token, stub.address());
    Memory.setWord(token + Long.BYTES, UpcallStack.BYTES);
    Memory.setWord(address, token);
    Bound bound = new Bound(token, this, fn, memory);
    BOUND.get().add(bound);
    latest = bound;
    memory.hold(bound);
  }

  /** What the callback with that token threw. */
  public static Throwable failureOf(long token) {
    return Objects.requireNonNull(bound(token).memory().callbackFailure());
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
