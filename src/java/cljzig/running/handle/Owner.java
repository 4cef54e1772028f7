package cljzig.running.handle;

import java.lang.foreign.Arena;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The lifetime of a native value, which its parts, views and pointers share. A close refuses new
 * uses at once, and the last use to end does the destroying.
 *
 * <p>Uses are counted atomically, until one thread has made many. That thread then gets a plain
 * counter of its own, and a close on any other thread pays instead, by synchronising with it.
 */
public class Owner {
  private static final int CLOSED = Integer.MIN_VALUE;
  private static final int DESTROYED = CLOSED | 1 << 30;

  /** Enough to have saved what one such close costs. */
  private static final int USES_BEFORE_BIAS = 2048;

  private static final VarHandle STATE = field("state", int.class);
  private static final VarHandle FAVOURED = field("favoured", Thread.class);
  private static final VarHandle FAVOURED_USES = field("favouredUses", int.class);

  private final Runnable destructor;

  /** The number of running uses that are counted atomically, and the {@link #CLOSED} bit. */
  private volatile int state;

  private @Nullable Thread favoured;
  private int favouredUses;

  /** Only a guide, so updates may be lost. */
  private int usesSoFar;

  private @Nullable List<Runnable> attached;
  private @Nullable Map<Long, Block> links;
  private @Nullable Arena views;

  private volatile @Nullable Keeper keeper;

  /** Knows what else points into a value. */
  public interface Keeper {
    /** The value is closed and unused. {@code destroy} is to run once nothing needs it. */
    void dispose(Runnable destroy);
  }

  public Owner(Runnable destructor) {
    this.destructor = destructor;
  }

  /** Starts a use that this thread will {@link #leave}. False if the value is closed. */
  @SuppressWarnings("ReferenceEquality")
  public final boolean enter() {
    if (favoured != Thread.currentThread()) {
      return enterShared();
    }
    FAVOURED_USES.setOpaque(this, favouredUses + 1);
    if (state >= 0) {
      return true;
    }
    leave();
    return false;
  }

  @SuppressWarnings("ReferenceEquality")
  public final void leave() {
    // Uses nest, so any from before the thread was favoured are the last to end.
    if (favoured != Thread.currentThread() || favouredUses == 0) {
      release();
      return;
    }
    FAVOURED_USES.setRelease(this, favouredUses - 1);
    if (state < 0) {
      destroyIfUnused();
    }
  }

  /** Starts a use that any thread may {@link #release}. False if the value is closed. */
  public final boolean hold() {
    int users;
    do {
      users = state;
      if (users < 0) {
        return false;
      }
    } while (!STATE.compareAndSet(this, users, users + 1));
    return true;
  }

  public final void release() {
    if ((int) STATE.getAndAdd(this, -1) - 1 == CLOSED) {
      destroyIfUnused();
    }
  }

  @SuppressWarnings("ReferenceEquality")
  public final void close() {
    // It counts as a use, so that nobody trusts the plain counter too early.
    if (!hold()) {
      return;
    }
    if ((int) STATE.getAndBitwiseOr(this, CLOSED) >= 0) {
      Thread other = (Thread) FAVOURED.getVolatile(this);
      if (other != null && other != Thread.currentThread()) {
        // To close a shared arena, the JVM has every thread pass a safepoint. After that, the
        // favoured thread's count is visible here, or it will see that the value is closed.
        Arena.ofShared().close();
      }
    }
    release();
  }

  public final @Nullable Keeper keeper() {
    return keeper;
  }

  /** The caller must be using the value. */
  public final void keepBy(Keeper keeper) {
    this.keeper = keeper;
  }

  public final boolean isClosed() {
    return state < 0;
  }

  /** Has {@code release} run after the value is destroyed. The caller must be using the value. */
  public final synchronized void attach(Runnable release) {
    if (attached == null) {
      attached = new ArrayList<>();
    }
    attached.add(release);
  }

  /** Notes which block the pointer at {@code slot} now keeps allocated, in place of any other. */
  final synchronized void link(long slot, @Nullable Block retained) {
    if (links == null) {
      links = new HashMap<>();
    }
    Block former = retained == null ? links.remove(slot) : links.put(slot, retained);
    if (former != null) {
      former.drop();
    }
  }

  /** The scope of the segments over the value. The caller must be using the value. */
  final synchronized Arena views() {
    if (views == null) {
      views = Arena.ofShared();
    }
    return views;
  }

  private boolean enterShared() {
    if (++usesSoFar == USES_BEFORE_BIAS) {
      // This use is still counted atomically, as leave expects of a thread that has no plain ones.
      FAVOURED.compareAndSet(this, (Thread) null, Thread.currentThread());
    }
    return hold();
  }

  private void destroyIfUnused() {
    VarHandle.fullFence();
    if ((int) FAVOURED_USES.getVolatile(this) != 0
        || !STATE.compareAndSet(this, CLOSED, DESTROYED)) {
      return;
    }
    if (closeViews()) {
      destroy();
    } else {
      Thread.startVirtualThread(this::destroyAfterViews);
    }
  }

  /** False while a native call is using one. */
  private synchronized boolean closeViews() {
    try {
      if (views != null) {
        views.close();
      }
      return true;
    } catch (IllegalStateException inUse) {
      return false;
    }
  }

  /** An arena does not say when it is no longer in use. */
  private void destroyAfterViews() {
    while (!closeViews()) {
      LockSupport.parkNanos(1_000_000);
    }
    destroy();
  }

  private void destroy() {
    Keeper decider = keeper;
    if (decider == null) {
      destroyNow();
    } else {
      decider.dispose(this::destroyNow);
    }
  }

  private void destroyNow() {
    try {
      destructor.run();
    } finally {
      releaseAttached();
    }
  }

  private synchronized void releaseAttached() {
    if (links != null) {
      links.values().forEach(Block::drop);
    }
    if (attached != null) {
      attached.reversed().forEach(Runnable::run);
    }
    links = null;
    attached = null;
  }

  private static VarHandle field(String name, Class<?> type) {
    try {
      return MethodHandles.lookup().findVarHandle(Owner.class, name, type);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(name, e);
    }
  }
}
