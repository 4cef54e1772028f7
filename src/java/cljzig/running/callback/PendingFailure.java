package cljzig.running.callback;

import cljzig.base.host.Notices;
import cljzig.running.jit.Methods;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a callback threw, until the native call that is running on its thread returns. That may be a
 * call of any function, so asking costs one read while nothing is pending.
 */
public final class PendingFailure {
  /** An event loop may go on failing for as long as it runs. */
  private static final int MOST_SUPPRESSED = 8;

  private static final long PATIENCE_NANOS = 2_000_000_000L;

  private static final ThreadLocal<@Nullable PendingFailure> OF_THREAD = new ThreadLocal<>();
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

  private final Throwable first;
  private final long since = System.nanoTime();
  private boolean told;

  private PendingFailure(Throwable first) {
    this.first = first;
  }

  /** False if this thread has none. */
  public static boolean isPossible() {
    return threads != 0;
  }

  public static @Nullable Throwable take() {
    PendingFailure pending = suspend();
    return pending == null ? null : pending.first;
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
    PendingFailure pending = suspend();
    if (pending == null) {
      pending = new PendingFailure(failure);
    }
    List<Throwable> later = List.of(pending.first.getSuppressed());
    if (pending.first != failure && later.size() < MOST_SUPPRESSED && !later.contains(failure)) {
      pending.first.addSuppressed(failure);
    }
    pending.resume();
  }

  /** Takes this thread's, to {@link #resume} it later. */
  static @Nullable PendingFailure suspend() {
    PendingFailure pending = isPossible() ? OF_THREAD.get() : null;
    if (pending != null) {
      OF_THREAD.remove();
      THREADS.getAndAdd(-1);
    }
    return pending;
  }

  /** An event loop may never return, so in time the failure is also printed. */
  void resume() {
    OF_THREAD.set(this);
    THREADS.getAndAdd(1);
    if (!told && System.nanoTime() - since > PATIENCE_NANOS) {
      told = true;
      Notices.say(
          "A callback has failed, and the native call that is still running will throw: " + first);
    }
  }
}
