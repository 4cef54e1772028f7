package cljzig.running.callback;

import cljzig.running.jit.Methods;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What a callback threw, until the native call that is running on its thread returns. That may be a
 * call of any function, so asking costs one read while nothing is pending.
 */
public final class PendingFailure {
  /** An event loop may go on failing for as long as it runs. */
  private static final int MOST_SUPPRESSED = 8;

  private static final ThreadLocal<@Nullable Throwable> OF_THREAD = new ThreadLocal<>();
  private static final VarHandle THREADS;

  /** How many threads have one. A plain read will do, as each need only see its own. */
  private static int threads;

  static {
    try {
      THREADS =
          MethodHandles.lookup().findStaticVarHandle(PendingFailure.class, "threads", int.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("threads", e);
    }
  }

  private PendingFailure() {}

  /** False if this thread has none. */
  public static boolean isPossible() {
    return threads != 0;
  }

  public static @Nullable Throwable take() {
    Throwable failure = isPossible() ? OF_THREAD.get() : null;
    if (failure != null) {
      OF_THREAD.remove();
      THREADS.getAndAdd(-1);
    }
    return failure;
  }

  /** Throws this thread's, if it has one. */
  public static void rethrow() {
    Throwable failure = take();
    if (failure != null) {
      throw Methods.rethrow(failure);
    }
  }

  /** The first is thrown, and later ones are suppressed by it. */
  @SuppressWarnings("ReferenceEquality")
  static void add(Throwable failure) {
    Throwable first = OF_THREAD.get();
    if (first == null) {
      OF_THREAD.set(failure);
      THREADS.getAndAdd(1);
    } else if (first != failure
        && first.getSuppressed().length < MOST_SUPPRESSED
        && !Arrays.asList(first.getSuppressed()).contains(failure)) {
      first.addSuppressed(failure);
    }
  }
}
