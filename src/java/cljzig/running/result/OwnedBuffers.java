package cljzig.running.result;

import cljzig.running.codec.ConversionException;
import cljzig.running.handle.Pointers;
import cljzig.running.library.Allocations;
import cljzig.running.memory.Abi;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.LoadedImages;
import cljzig.running.memory.Memory;
import org.jspecify.annotations.Nullable;

/**
 * The free protocol. Zig lists each buffer that a result claims to own; this strikes out those that
 * must not be freed, and {@code <symbol>__free} frees the rest once the result is copied.
 */
final class OwnedBuffers {
  private static final int FEW = 8;

  private final CallMemory memory;
  private final boolean tracked;
  private final long list;
  private int kept;
  private @Nullable ConversionException foreign;

  private OwnedBuffers(CallMemory memory, boolean tracked) {
    this.memory = memory;
    this.tracked = tracked;
    this.list = Memory.word(memory.call() + Abi.Call.CLAIMS);
  }

  /** Leaves on the list what is to be freed, each once. Returns the first breach of the rules. */
  static @Nullable ConversionException settle(CallMemory memory, boolean tracked) {
    long count = Memory.word(memory.call() + Abi.Call.CLAIM_COUNT);
    if (count == 0) {
      return null;
    }
    // Should this fail midway, a leak is better than freeing from a list that nobody has checked.
    Memory.setWord(memory.call() + Abi.Call.CLAIM_COUNT, 0);
    OwnedBuffers claims = new OwnedBuffers(memory, tracked);
    claims.sift(Math.toIntExact(count));
    Memory.setWord(memory.call() + Abi.Call.CLAIM_COUNT, claims.kept);
    return claims.foreign;
  }

  /**
   * The usual case, in few steps: nothing is amiss, and a few claims are all to be freed as they
   * stand. If so, this has the memory free them.
   */
  static boolean settleIfRoutine(CallMemory memory, CallMemory.Result result) {
    long call = memory.call();
    long count = Memory.word(call + Abi.Call.CLAIM_COUNT);
    long unusual =
        Memory.word(call + Abi.Call.PROBLEM)
            | Memory.word(call + Abi.Call.CLEANUP)
            | Memory.word(call + Abi.Call.CHUNKS);
    if (unusual != 0 || count > FEW) {
      return false;
    }
    long list = Memory.word(call + Abi.Call.CLAIMS);
    for (int i = 0; i < count; i++) {
      long address = field(list, i, Abi.Call.CLAIM_ADDRESS);
      long end = address + field(list, i, Abi.Call.CLAIM_BYTES);
      if (end == address
          || !Allocations.isFromMalloc(address, false)
          || memory.isInBlock(address)
          || LoadedImages.isStatic(address)
          || overlaps(list, i, address, end)) {
        return false;
      }
    }
    if (count > 0) {
      memory.freeResultLater(result);
    }
    return true;
  }

  private static boolean overlaps(long list, int count, long start, long end) {
    for (int i = 0; i < count; i++) {
      long other = field(list, i, Abi.Call.CLAIM_ADDRESS);
      if (other < end && start < other + field(list, i, Abi.Call.CLAIM_BYTES)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Buffers that overlap are one allocation, which starts where the lowest does. With starts and
   * ends sorted apart, a start is such a lowest one if the end before it does not lie beyond it.
   */
  private void sift(int count) {
    long[] starts = new long[count];
    long[] ends = new long[count];
    int candidates = 0;
    for (int i = 0; i < count; i++) {
      long address = field(list, i, Abi.Call.CLAIM_ADDRESS);
      long bytes = field(list, i, Abi.Call.CLAIM_BYTES);
      // With a corrupt length the address is in doubt too, unless the tracker vouches for it.
      if (!memory.contains(address) && (bytes > 0 || (tracked && Allocations.knows(address)))) {
        starts[candidates] = address;
        ends[candidates++] = address + Math.max(bytes, 1);
      }
    }
    Addresses.sort(starts, candidates);
    Addresses.sort(ends, candidates);
    for (int i = 0; i < candidates; i++) {
      if ((i == 0 || starts[i] >= ends[i - 1]) && isFreeable(starts[i], count)) {
        starts[kept++] = starts[i];
      }
    }
    for (int i = 0; i < kept; i++) {
      Memory.setWord(list + (long) i * Abi.Call.CLAIM_SIZE + Abi.Call.CLAIM_ADDRESS, starts[i]);
    }
  }

  private boolean isFreeable(long address, int count) {
    if (LoadedImages.isStatic(address) || Pointers.isClojures(address)) {
      return false;
    }
    boolean fromMalloc = Allocations.isFromMalloc(address, tracked);
    if (!fromMalloc && foreign == null) {
      foreign = foreignAt(address, count);
    }
    return fromMalloc;
  }

  private ConversionException foreignAt(long address, int count) {
    int index = 0;
    while (index < count - 1 && field(list, index, Abi.Call.CLAIM_ADDRESS) != address) {
      index++;
    }
    return Allocations.foreign()
        .atSite(Memory.terminatedString(field(list, index, Abi.Call.CLAIM_SITE)));
  }

  private static long field(long list, int index, int offset) {
    return Memory.word(list + (long) index * Abi.Call.CLAIM_SIZE + offset);
  }
}
