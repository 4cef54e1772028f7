package cljzig.running.handle;

import cljzig.running.codec.ConversionException;
import cljzig.running.library.Allocations;
import cljzig.running.memory.LoadedImages;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * A handle that {@link #close} destroys, once, through the library that made it. A close during a
 * call takes effect at once for new calls, and the last call to leave does the destroying.
 */
public final class OwnedHandle extends NativeHandle implements AutoCloseable {
  private static final int CLOSED = Integer.MIN_VALUE;
  private static final AtomicIntegerFieldUpdater<OwnedHandle> STATE =
      AtomicIntegerFieldUpdater.newUpdater(OwnedHandle.class, "state");

  /** By address. A value has one owner, however often it is returned. */
  private static final Map<Long, OwnedHandle> OPEN = new ConcurrentHashMap<>();

  private final HandleCodec maker;
  private final boolean onHeap;

  /** The number of calls that are using the value, and the {@link #CLOSED} bit. */
  private volatile int state;

  private OwnedHandle(HandleCodec maker, long address, boolean onHeap) {
    super(maker, address);
    this.maker = maker;
    this.onHeap = onHeap;
  }

  static OwnedHandle adopt(HandleCodec maker, long address) {
    // Zig puts every value of no size at the top of the address space.
    if (address < 0) {
      return new OwnedHandle(maker, address, false);
    }
    boolean onHeap = !maker.foreign() && !LoadedImages.isStatic(address);
    if (onHeap && !Allocations.isFromMalloc(address, maker.callee().library().isTracked())) {
      throw Allocations.foreign();
    }
    OwnedHandle fresh = new OwnedHandle(maker, address, onHeap);
    return OPEN.merge(address, fresh, (open, _) -> open.isOfKind(maker) ? open : fresh);
  }

  /** The handle that owns the value of that kind at {@code address}, if one does. */
  static @Nullable OwnedHandle ownerOf(HandleCodec kind, long address) {
    OwnedHandle open = OPEN.get(address);
    return open != null && open.isOfKind(kind) ? open : null;
  }

  @Override
  public void close() {
    if (STATE.getAndUpdate(this, users -> users | CLOSED) == 0) {
      destroy();
    }
  }

  @Override
  boolean isClosed() {
    return state < 0;
  }

  void enter() {
    int users;
    do {
      users = state;
      if (users < 0) {
        throw new ConversionException(
                "handle-closed", "is a " + type() + " handle that has been closed")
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
    OPEN.remove(address, this);
    maker.callee().unseal(maker.callee().call(maker.destroy(), address, onHeap ? 1 : 0, 0));
  }

  private boolean isOfKind(HandleCodec kind) {
    return tag.equals(kind.tag()) && layout == kind.layout();
  }
}
