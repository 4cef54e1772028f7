package cljzig.running.handle;

import cljzig.running.library.Allocations;
import cljzig.running.memory.LoadedImages;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** The handle that may close its {@link Owner}. */
public final class OwnedHandle extends NativeHandle implements AutoCloseable {
  /** Those that functions returned, by address. A value has one, however often it is returned. */
  private static final Map<Long, OwnedHandle> OPEN = new ConcurrentHashMap<>();

  /** Those of them whose type has a known size, so that a pointer into one can be told. */
  private static final ConcurrentSkipListMap<Long, OwnedHandle> SIZED =
      new ConcurrentSkipListMap<>();

  private OwnedHandle(
      long address, Pointee pointee, long size, Owner owner, @Nullable HandleCodec maker) {
    super(address, pointee, size, owner, maker);
  }

  static OwnedHandle of(Block block, Pointee pointee) {
    OwnedHandle handle = new OwnedHandle(block.address, pointee, block.size, block.owner, null);
    block.handle = handle;
    return handle;
  }

  /** One that is destroyed through the library that made it. */
  static OwnedHandle adopt(HandleCodec maker, long address) {
    // Zig puts every value of no size at the top of the address space.
    if (address < 0) {
      return fresh(maker, address, false);
    }
    Block block = Block.at(address);
    if (block != null) {
      OwnedHandle own = block.handle;
      if (own != null && own.address == address) {
        return own;
      }
      throw Allocations.foreign();
    }
    boolean onHeap = !maker.foreign() && !LoadedImages.isStatic(address);
    if (onHeap && !Allocations.isFromMalloc(address, maker.callee().library().isTracked())) {
      throw Allocations.foreign();
    }
    OwnedHandle fresh = fresh(maker, address, onHeap);
    OwnedHandle owner =
        OPEN.merge(address, fresh, (open, _) -> open.isOfKind(maker) ? open : fresh);
    if (maker.pointee().type().size() > 0) {
      SIZED.put(address, owner);
    }
    return owner;
  }

  /** The handle that owns the value of that kind at {@code address}, if one does. */
  static @Nullable OwnedHandle ownerOf(HandleCodec kind, long address) {
    OwnedHandle open = OPEN.get(address);
    return open != null && open.isOfKind(kind) ? open : null;
  }

  /** The one, of any kind, whose value is at {@code address} or lies around it. */
  static @Nullable OwnedHandle at(long address) {
    OwnedHandle exact = OPEN.get(address);
    Map.Entry<Long, OwnedHandle> below = exact == null ? SIZED.floorEntry(address) : null;
    return below != null && address - below.getKey() < below.getValue().pointee.type().size()
        ? below.getValue()
        : exact;
  }

  @Override
  public void close() {
    Objects.requireNonNull(owner).close();
  }

  private static OwnedHandle fresh(HandleCodec maker, long address, boolean onHeap) {
    Owner owner = new Owner(() -> destroy(maker, address, onHeap));
    long size = maker.pointee().type().size();
    return new OwnedHandle(
        address, maker.pointee(), onHeap && size > 0 ? size : UNKNOWN_SIZE, owner, maker);
  }

  private static void destroy(HandleCodec maker, long address, boolean onHeap) {
    OPEN.computeIfPresent(address, (_, open) -> open.isOfKind(maker) ? null : open);
    if (maker.pointee().type().size() > 0) {
      SIZED.remove(address);
    }
    maker.callee().unseal(maker.callee().call(maker.destroy(), address, onHeap ? 1 : 0, 0));
  }

  boolean isOfKind(HandleCodec kind) {
    return maker != null
        && pointee.tag().equals(kind.pointee().tag())
        && maker.layout() == kind.layout();
  }
}
