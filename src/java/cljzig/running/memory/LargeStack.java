package cljzig.running.memory;

import cljzig.base.data.Failure;
import cljzig.running.jit.Methods;
import clojure.lang.Var;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A thread with more stack than the caller's may have. */
public final class LargeStack {
  public static final long MOST_ON_CALLERS_STACK = 32 * 1024;

  /** A callback can call again, and each level is one more thread, which no stack limit bounds. */
  private static final int MOST_NESTED = 64;

  private static final ThreadLocal<Integer> NESTED = ThreadLocal.withInitial(() -> 0);

  private LargeStack() {}

  /** Runs {@code work} on a new thread, and waits for it. An interrupt is passed on. */
  public static @Nullable Object call(long stackBytes, Supplier<@Nullable Object> work) {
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
    Thread worker =
        Thread.ofPlatform().name("clj-zig-large-stack").stackSize(stackBytes).start(task);
    try {
      worker.join();
    } catch (InterruptedException _) {
      worker.interrupt();
      Thread.currentThread().interrupt();
    }
    try {
      return result.join();
    } catch (CompletionException e) {
      throw Methods.rethrow(Objects.requireNonNull(e.getCause()));
    }
  }
}
