package cljzig.call;

import cljzig.contract.Failure;
import cljzig.contract.Spec;
import cljzig.contract.Type;
import cljzig.contract.Types;
import cljzig.layout.Layouts;
import clojure.lang.Var;
import java.lang.invoke.MethodHandle;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Runs a call on a thread of its own, if it passes so much by value that the caller's stack might
 * not hold Zig's copies of it. Overflowing the stack in native code would end the process.
 */
record LargeStack(Arity arity, long stackBytes) {
  static final long MOST_ON_CALLERS_STACK = 32 * 1024;

  /** Debug builds copy a value at each step between the wrapper and the body. */
  private static final int COPIES = 12;

  private static final long HEADROOM = 8 << 20;

  /** A callback can call again, and each level is one more thread, which no stack limit bounds. */
  private static final int MOST_NESTED = 64;

  private static final ThreadLocal<Integer> NESTED = ThreadLocal.withInitial(() -> 0);

  static MethodHandle ifNeeded(MethodHandle call, Spec spec, Layouts layouts) {
    long bytes = 0;
    for (Type type : spec.types()) {
      long largest = 0;
      for (Type part : Types.reachable(List.of(type))) {
        // Plain elements behind a pointer stay where they are.
        boolean copied = part == type || !part.isPlain();
        largest = Math.max(largest, copied ? layouts.of(part).size() : 0);
      }
      for (Type passed : byCallbacks(type)) {
        largest = Math.max(largest, layouts.of(passed).size());
      }
      bytes += largest;
    }
    if (bytes <= MOST_ON_CALLERS_STACK) {
      return call;
    }
    int count = call.type().parameterCount();
    LargeStack runner = new LargeStack(new Arity(count, false, call), bytes * COPIES + HEADROOM);
    return Handles.bound(runner, "run").asCollector(Object[].class, count);
  }

  private static List<Type> byCallbacks(Type parameter) {
    List<Type.Callback> callbacks = Types.reachable(List.of(parameter), Type.Callback.class);
    return callbacks.isEmpty() ? List.of() : callbacks.getFirst().parts();
  }

  @Nullable Object run(@Nullable Object[] arguments) {
    return call(stackBytes, () -> arity.apply(arguments));
  }

  /** Runs {@code work} on a new thread, and waits. Like a native call, it cannot be interrupted. */
  static @Nullable Object call(long stackBytes, Supplier<@Nullable Object> work) {
    int level = NESTED.get() + 1;
    if (level > MOST_NESTED) {
      throw Failure.of(
              "too-deep",
              "Calls that pass over 32 KiB by value nest more than "
                  + MOST_NESTED
                  + " deep, through callbacks.")
          .with("limit", (long) MOST_NESTED)
          .build();
    }
    CompletableFuture<@Nullable Object> result = new CompletableFuture<>();
    Object bindings = Var.cloneThreadBindingFrame();
    Runnable task =
        () -> {
          try {
            NESTED.set(level);
            Var.resetThreadBindingFrame(bindings);
            result.complete(work.get());
          } catch (Throwable t) {
            result.completeExceptionally(new CompletionException(t));
          }
        };
    Thread.ofPlatform().name("clj-zig-large-stack").stackSize(stackBytes).start(task);
    try {
      return result.join();
    } catch (CompletionException e) {
      throw Handles.rethrow(Objects.requireNonNull(e.getCause()));
    }
  }
}
