package cljzig.running.foreign;

import clojure.lang.AFn;
import clojure.lang.IFn;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.ISeq;
import clojure.lang.Keyword;
import clojure.lang.RT;
import java.lang.foreign.GroupLayout;
import java.lang.foreign.MemoryLayout;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The function behind an asynchronous stub: it queues each call and returns. It never throws. */
final class AsyncCallback extends AFn {
  private static final Keyword STUB = Keyword.intern("stub");
  private static final Keyword ARGS = Keyword.intern("args");
  private static final Keyword STAMP = Keyword.intern("stamp");
  private static final AtomicLong IDS = new AtomicLong();

  private record Receiver(IFn function, Dispatch dispatch) {}

  private final Keyword id = Keyword.intern("stub-" + IDS.incrementAndGet());
  private final List<MemoryLayout> layouts;

  // The stub holds this object for ever, so releasing it must let go of the user's objects.
  private volatile @Nullable Receiver receiver;

  AsyncCallback(IFn function, List<MemoryLayout> layouts, Dispatch dispatch) {
    this.layouts = layouts;
    this.receiver = new Receiver(function, dispatch);
  }

  /** Makes later calls do nothing. Those already queued still run. */
  void release() {
    receiver = null;
  }

  @Override
  public @Nullable Object applyTo(@Nullable ISeq arguments) {
    Receiver current = receiver;
    if (current != null) {
      queue(current.function(), keep(RT.toArray(arguments)), current.dispatch());
    }
    return null;
  }

  /** A struct passed by value dies when the native call returns, so the queue gets a copy. */
  private IPersistentVector keep(Object[] arguments) {
    for (int i = 0; i < arguments.length; i++) {
      if (layouts.get(i) instanceof GroupLayout struct) {
        arguments[i] = NativeValues.copyOfStruct(arguments[i], struct);
      }
    }
    return RT.vector(arguments);
  }

  private void queue(IFn function, IPersistentVector arguments, Dispatch dispatch) {
    IPersistentMap invocation = RT.map(STUB, id, ARGS, arguments, STAMP, System.nanoTime());
    Runnable call = () -> function.applyTo(arguments.seq());
    Runnable guardedCall = () -> guard(call, dispatch.errorHandler(), invocation);
    guard(() -> dispatch.submit(guardedCall), dispatch.errorHandler(), invocation);
  }

  private void guard(Runnable step, IFn errorHandler, IPersistentMap invocation) {
    try {
      step.run();
    } catch (Throwable thrown) {
      try {
        errorHandler.invoke(thrown, invocation);
      } catch (Throwable fromHandler) {
        ErrorLog.print(() -> "callback " + RT.printString(invocation), thrown);
        ErrorLog.print(() -> "the error handler of " + id + " also failed", fromHandler);
      }
    }
  }
}
