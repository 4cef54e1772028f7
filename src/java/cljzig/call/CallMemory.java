package cljzig.call;

import cljzig.layout.Layouts;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * All that one call borrows: native memory for its arguments, and what must be undone when it ends.
 * One thread has it from {@link #acquire} to {@link #release}.
 *
 * <p>A fixed number of blocks are pooled, by no thread in particular, so neither virtual threads
 * nor calls from callbacks make the pool grow. What does not fit in the block is freed with the
 * call.
 */
final class CallMemory {
  private static final int POOLED_BYTES = 32 * 1024;
  private static final int SINGLE_USE_BYTES = Abi.Call.SIZE + 512;
  private static final int PROBES = 4;
  private static final int MAX_GROWTH = 1 << 28;

  private static final int SLOTS =
      Integer.highestOneBit(Runtime.getRuntime().availableProcessors()) * 8;
  private static final AtomicReferenceArray<@Nullable CallMemory> POOL =
      new AtomicReferenceArray<>(SLOTS);
  private static final AtomicIntegerFieldUpdater<CallMemory> BUSY =
      AtomicIntegerFieldUpdater.newUpdater(CallMemory.class, "busy");

  /** The block, which starts with the Zig runtime's {@code Call}. */
  private final long block;

  private final int blockBytes;

  @SuppressWarnings("UnusedVariable") // Read through BUSY.
  private volatile int busy = 1;

  private long cursor;
  private long limit;
  private long result;
  private @Nullable Outcome unfreed;
  private @Nullable Keyword error;
  private int depth;
  private @Nullable Extras extras;

  /** What most calls have none of. */
  private static final class Extras {
    /** Pairs of an address and a size. Each chunk is at least twice the last, so they are few. */
    long[] chunks = new long[0];

    long growth = POOLED_BYTES;
    final List<Elements.CopyBack> copyBacks = new ArrayList<>(0);
    final List<OwnedHandle> handles = new ArrayList<>(0);
    int callbacks;
    @Nullable Throwable callbackFailure;
    boolean kept;
    @Nullable CallMemory origin;
  }

  private CallMemory(int blockBytes) {
    this.block = C.malloc(blockBytes);
    this.blockBytes = blockBytes;
    rewind();
  }

  static CallMemory acquire() {
    int home = (int) Thread.currentThread().threadId();
    CallMemory pooled = POOL.getPlain(home & (SLOTS - 1));
    return pooled != null && BUSY.compareAndSet(pooled, 0, 1) ? pooled : acquireElsewhere(home);
  }

  /** Memory that a stream may {@link #keep}, without taking it from the pool. */
  static CallMemory acquireSingleUse() {
    return new CallMemory(SINGLE_USE_BYTES);
  }

  private static CallMemory acquireElsewhere(int home) {
    for (int i = 0; i < PROBES; i++) {
      int slot = (home + i) & (SLOTS - 1);
      CallMemory pooled = POOL.get(slot);
      if (pooled == null) {
        CallMemory fresh = new CallMemory(POOLED_BYTES);
        if (POOL.compareAndSet(slot, null, fresh)) {
          return fresh;
        }
        C.free(fresh.block);
      } else if (BUSY.compareAndSet(pooled, 0, 1)) {
        return pooled;
      }
    }
    return acquireSingleUse();
  }

  /** Makes the next {@link #release} do nothing, which leaves the one after to a stream. */
  void keep() {
    extras().kept = true;
  }

  void release() {
    Extras held = extras;
    if (held != null && held.kept) {
      held.kept = false;
      return;
    }
    try {
      freeResult();
    } finally {
      if (held == null) {
        giveBack();
      } else {
        giveBack(held);
      }
    }
  }

  /** Whether there is more to the end of the call than its result. */
  boolean hasExtras() {
    return extras != null;
  }

  /** Has {@code <symbol>__free} called, by {@link #release} at the latest. */
  void freeResultLater(Outcome outcome) {
    unfreed = outcome;
  }

  void freeResult() {
    Outcome outcome = unfreed;
    if (outcome != null) {
      unfreed = null;
      outcome.callee().unseal(C.call(outcome.free(), block));
    }
  }

  void setError(Keyword error) {
    this.error = error;
  }

  /** The error that the body returned in place of a result. It is given once. */
  @Nullable Keyword takeError() {
    Keyword taken = error;
    error = null;
    return taken;
  }

  /** The address of the Zig runtime's {@code Call}. */
  long call() {
    return block;
  }

  /** Memory that is not zeroed. */
  long allocate(long size, int alignment) {
    long start = Layouts.alignUp(cursor, alignment);
    if (size > limit - start) {
      return allocateChunk(size);
    }
    cursor = start + size;
    return start;
  }

  long allocateResult(long size, int alignment) {
    result = allocate(size, alignment);
    return result;
  }

  long result() {
    return result;
  }

  /** For a step of a stream, whose elements may point into the call that made the stream. */
  void continueCall(CallMemory origin) {
    extras().origin = origin;
  }

  boolean isInBlock(long address) {
    return Long.compareUnsigned(address - block, blockBytes) < 0;
  }

  /** Whether the address is the call's own, on either side. Its {@code Call} must have begun. */
  boolean contains(long address) {
    long chunk = Memory.word(block + Abi.Call.CHUNKS);
    for (; chunk != 0; chunk = Memory.word(chunk + Abi.Call.CHUNK_NEXT)) {
      if (Long.compareUnsigned(address - chunk, Memory.word(chunk + Abi.Call.CHUNK_BYTES)) < 0) {
        return true;
      }
    }
    return holdsArgumentAt(address)
        || (extras != null && extras.origin != null && extras.origin.contains(address));
  }

  /** Whether the address is in the memory that the JVM allocated for the call. */
  boolean holdsArgumentAt(long address) {
    if (isInBlock(address)) {
      return true;
    }
    for (int i = 0; extras != null && i < extras.chunks.length; i += 2) {
      if (Long.compareUnsigned(address - extras.chunks[i], extras.chunks[i + 1]) < 0) {
        return true;
      }
    }
    return false;
  }

  /** Tells Zig that an argument is passed in place, so a result must not point into it. */
  void markLending() {
    Memory.setWord(block + Abi.Call.LENDING, 1);
  }

  void setDepth(int depth) {
    this.depth = depth;
  }

  void descend() {
    if (++depth > Nesting.LIMIT) {
      throw Nesting.tooDeep();
    }
  }

  void ascend() {
    depth--;
  }

  void copyBackLater(Elements.CopyBack copy) {
    extras().copyBacks.add(copy);
  }

  void copyBack(Symbol function) {
    if (extras != null) {
      for (Elements.CopyBack copy : extras.copyBacks) {
        try {
          copy.run();
        } catch (Misfit closedMeanwhile) {
          throw closedMeanwhile.in(function, "An argument");
        }
      }
    }
  }

  void leaveLater(OwnedHandle handle) {
    extras().handles.add(handle);
  }

  void unbindCallbackLater() {
    extras().callbacks++;
  }

  /** The first exception that a callback of this call threw. */
  @Nullable Throwable callbackFailure() {
    return extras == null ? null : extras.callbackFailure;
  }

  void failCallback(Throwable failure) {
    extras().callbackFailure = failure;
  }

  private Extras extras() {
    if (extras == null) {
      extras = new Extras();
    }
    return extras;
  }

  private long allocateChunk(long size) {
    Extras held = extras();
    held.growth = Math.min(held.growth * 2, MAX_GROWTH);
    long bytes = Math.max(size, held.growth);
    long[] chunks = Arrays.copyOf(held.chunks, held.chunks.length + 2);
    long chunk = C.malloc(bytes);
    HugePages.advise(chunk, size);
    chunks[chunks.length - 2] = chunk;
    chunks[chunks.length - 1] = bytes;
    held.chunks = chunks;
    if (bytes - size > limit - cursor) {
      cursor = chunk + size;
      limit = chunk + bytes;
    }
    return chunk;
  }

  private void giveBack(Extras held) {
    extras = null;
    for (int i = 0; i < held.chunks.length; i += 2) {
      C.free(held.chunks[i]);
    }
    if (held.callbacks > 0) {
      Callback.unbind(held.callbacks);
    }
    giveBack();
    leaveAll(held.handles);
  }

  private void giveBack() {
    if (blockBytes == POOLED_BYTES) {
      rewind();
      BUSY.lazySet(this, 0);
    } else {
      C.free(block);
    }
  }

  private void rewind() {
    cursor = block + Abi.Call.SIZE;
    limit = block + blockBytes;
    Memory.setWord(block + Abi.Call.LENDING, 0);
  }

  /** Leaving a handle that was closed meanwhile runs its {@code deinit}, which may panic. */
  private static void leaveAll(List<OwnedHandle> handles) {
    RuntimeException first = null;
    for (OwnedHandle handle : handles) {
      try {
        handle.leave();
      } catch (RuntimeException e) {
        first = first == null ? e : first;
      }
    }
    if (first != null) {
      throw first;
    }
  }
}
