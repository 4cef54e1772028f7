package cljzig.call;

import clojure.lang.Keyword;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;

/**
 * A handle that {@link #close} destroys, once, through the library that made it. A close during a
 * call takes effect at once for new calls, and the last call to leave does the destroying.
 */
public final class OwnedHandle extends NativeHandle implements AutoCloseable {
  private static final int CLOSED = Integer.MIN_VALUE;
  private static final AtomicIntegerFieldUpdater<OwnedHandle> STATE =
      AtomicIntegerFieldUpdater.newUpdater(OwnedHandle.class, "state");

  private final Callee maker;
  private final long destroy;

  /** The number of calls that are using the value, and the {@link #CLOSED} bit. */
  private volatile int state;

  OwnedHandle(Keyword tag, long layout, long address, Callee maker, long destroy) {
    super(tag, layout, address);
    this.maker = maker;
    this.destroy = destroy;
  }

  @Override
  public void close() {
    if (STATE.getAndUpdate(this, users -> users | CLOSED) == 0) {
      destroy();
    }
  }

  void enter() {
    int users;
    do {
      users = state;
      if (users < 0) {
        throw new Misfit("handle-closed", "is a " + type() + " handle that has been closed")
            .with("type", type());
      }
    } while (!STATE.compareAndSet(this, users, users + 1));
  }

  void leave() {
    if (STATE.decrementAndGet(this) == CLOSED) {
      destroy();
    }
  }

  private void destroy() {
    maker.unseal(C.call(destroy, address));
  }
}
