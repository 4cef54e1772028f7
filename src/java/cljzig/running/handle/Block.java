package cljzig.running.handle;

import cljzig.model.layout.Layouts;
import cljzig.model.type.NativeType;
import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Zeroed memory that Clojure has allocated. It can be found by any address in it, so that a pointer
 * into it has its size and its owner, however that pointer was come by.
 */
final class Block {
  private static final int MALLOC_ALIGNMENT = 16;
  private static final int PAGE = 4096;

  /** Tells {@code blocks.zig} that the block is not for a {@code deinit} to free. */
  private static final long SEAL = 0x636c6a2d7a696721L;

  private static final ConcurrentSkipListMap<Long, Block> ALL = new ConcurrentSkipListMap<>();

  final long address;
  final long size;
  final Owner owner = new Owner(this::drop);
  private final long allocation;

  /** Its owner's, and one for each pointer field that was given it and may still be followed. */
  private final AtomicInteger references = new AtomicInteger(1);

  /** The handle that closes it, if the user has one. */
  volatile @Nullable OwnedHandle handle;

  /** A NUL follows it, so that text in it always ends. */
  Block(long size, NativeType type) {
    int alignment = alignmentOf(type);
    this.size = size;
    allocation = CCalls.malloc(size + 1 + alignment);
    address = Layouts.alignUp(allocation + MALLOC_ALIGNMENT, alignment);
    Memory.setWord(address - 2 * Long.BYTES, size);
    Memory.setWord(address - Long.BYTES, address ^ SEAL);
    Memory.ALL.asSlice(address, size + 1).fill((byte) 0);
    ALL.put(address, this);
  }

  /** The block that {@code address} is in, or is the end of. */
  static @Nullable Block at(long address) {
    Map.Entry<Long, Block> below = ALL.floorEntry(address);
    return below != null && below.getValue().bytesFrom(address) >= 0 ? below.getValue() : null;
  }

  long bytesFrom(long inside) {
    return address + size - inside;
  }

  /** Keeps it allocated after its close. The caller must be using it. */
  void retain() {
    references.incrementAndGet();
  }

  void drop() {
    if (references.decrementAndGet() == 0) {
      Quarantine.add(this);
    }
  }

  void free() {
    ALL.remove(address);
    Memory.setWord(address - Long.BYTES, 0);
    CCalls.free(allocation);
  }

  /** A type's alignment divides its size. */
  private static int alignmentOf(NativeType type) {
    return type instanceof NativeType.Array array
        ? alignmentOf(array.element())
        : Math.clamp(Long.lowestOneBit(type.size()), MALLOC_ALIGNMENT, PAGE);
  }
}
