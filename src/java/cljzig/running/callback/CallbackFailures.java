package cljzig.running.callback;

import cljzig.base.data.Failure;
import org.jspecify.annotations.Nullable;

/**
 * Finds the place for a callback's failure, and tells native code how to go on. The constants are
 * the {@code Answer} of {@code callback.zig}; formats 1 and 2 know the first three.
 */
record CallbackFailures(Callback.Shape shape) {
  static final long RETURNED = 0;

  /** The running call will throw, so it may be abandoned. */
  static final long THREW = 1;

  /** The same, but for an earlier exception. */
  static final long NOT_CALLED = 2;

  /** The pointer has no function here. The guard is to say so, with the caller's line. */
  static final long MISUSED = 3;

  /** The failure has gone elsewhere, and there is no call to abandon. */
  static final long REPORTED = 4;

  long threw(@Nullable Binding binding, Throwable failure, long arguments) {
    try {
      if (binding instanceof Binding.Lent lent) {
        lent.failure.compareAndSet(null, failure);
      }
      if (isGuarded(arguments) && hasJavaCaller(binding)) {
        PendingFailure.add(failure);
        return THREW;
      }
      if (!(binding instanceof Binding.Lent)) {
        Thread thread = Thread.currentThread();
        thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
      }
    } catch (Throwable _) {
      // As the JVM ignores what a handler throws. Here it would end the process.
    }
    return REPORTED;
  }

  /** Once one callback that was lent to a call has thrown, no other is called. */
  long notCalled(Throwable earlier, long arguments) {
    if (!isGuarded(arguments)) {
      return REPORTED;
    }
    PendingFailure.add(earlier);
    return NOT_CALLED;
  }

  /** {@code binding} is another thread's, if there is one. */
  long misused(@Nullable Binding binding, long pointer, long arguments) {
    if (shape.thunk() != null && !shape.thunk().isForC() && isGuarded(arguments)) {
      return MISUSED;
    }
    Failure misuse = Failure.of("callback-misused", StubPage.misuseOf(pointer));
    return threw(binding, misuse.with("var", shape.function()).build(), arguments);
  }

  private boolean isGuarded(long arguments) {
    return shape.thunk() == null || shape.thunk().isGuarded(arguments);
  }

  /** At a REPL, a thread that a call starts has a guard too. But it returns to no Java code. */
  private static boolean hasJavaCaller(@Nullable Binding binding) {
    if (binding instanceof Binding.Lent lent && lent.thread.equals(Thread.currentThread())) {
      return true;
    }
    String own = CallbackFailures.class.getPackageName();
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> !frame.getClassName().startsWith(own)));
  }
}
