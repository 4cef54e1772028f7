package cljzig.running.memory;

import cljzig.model.layout.Layouts;
import clojure.lang.Keyword;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicReference;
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
public final class CallMemory {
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
  private @Nullable Result unfreed;
  private @Nullable Keyword error;
  private int depth;
  private boolean gathering;
  private @Nullable Views views;
  private @Nullable SmallArray smallArrays;
  private @Nullable Stored stored;
  private @Nullable Extras extras;

  /** A result that holds native memory. */
  public interface Result {
    void free(long call);
  }

  /** Something that a call holds until it ends. */
  public interface Held {
    void letGo();
  }

  /** A list of the call's chunks, each at least twice the last, and of its pinned arrays. */
  private record Stored(Storage first, @Nullable Stored rest) {}

  /** What most calls have none of. */
  private static final class Extras {
    @Nullable Arena callerArena;
    @Nullable ArgumentGuard guard;
    long chunkBytes;
    long growth = POOLED_BYTES;
    final List<Runnable> copyBacks = new ArrayList<>(0);
    final List<Held> held = new ArrayList<>(0);
    @Nullable AtomicReference<@Nullable Throwable> callbackFailure;
    boolean kept;
    @Nullable CallMemory origin;
  }

  private CallMemory(int blockBytes) {
    this.block = CCalls.malloc(blockBytes);
    this.blockBytes = blockBytes;
    rewind();
  }

  public static CallMemory acquire() {
    int home = (int) Thread.currentThread().threadId();
    CallMemory pooled = POOL.getPlain(home & (SLOTS - 1));
    return pooled != null && BUSY.compareAndSet(pooled, 0, 1) ? pooled : acquireElsewhere(home);
  }

  /** Memory that a stream may {@link #keep}, without taking it from the pool. */
  public static CallMemory acquireSingleUse() {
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
        CCalls.free(fresh.block);
      } else if (BUSY.compareAndSet(pooled, 0, 1)) {
        return pooled;
      }
    }
    return acquireSingleUse();
  }

  /** Makes the next {@link #release} do nothing, which leaves the one after to a stream. */
  public void keep() {
    extras().kept = true;
  }

  public void release() {
    Extras more = extras;
    if (more != null && more.kept) {
      more.kept = false;
      return;
    }
    try {
      freeResult();
    } finally {
      if (more == null) {
        giveBack();
      } else {
        giveBack(more);
      }
    }
  }

  /** Whether there is more to the end of the call than its result. */
  public boolean hasExtras() {
    return extras != null || smallArrays != null || stored != null;
  }

  /** Has {@code <symbol>__free} called, by {@link #release} at the latest. */
  public void freeResultLater(Result result) {
    unfreed = result;
  }

  public void freeResult() {
    Result pending = unfreed;
    if (pending != null) {
      unfreed = null;
      pending.free(block);
    }
  }

  public void setError(Keyword error) {
    this.error = error;
  }

  /** The error that the body returned in place of a result. It is given once. */
  public @Nullable Keyword takeError() {
    Keyword taken = error;
    error = null;
    return taken;
  }

  /** The address of the Zig runtime's {@code Call}. */
  public long call() {
    return block;
  }

  /** Memory that is not zeroed. */
  public long allocate(long size, int alignment) {
    long start = Layouts.alignUp(cursor, alignment);
    if (size > limit - start) {
      return allocateChunk(size);
    }
    cursor = start + size;
    return start;
  }

  public long allocateResult(long size, int alignment) {
    result = allocate(size, alignment);
    return result;
  }

  public long result() {
    return result;
  }

  public void setCallerArena(Arena arena) {
    extras().callerArena = arena;
  }

  /** What is to own the segments of the result. */
  Arena callerArena() {
    return Objects.requireNonNull(extras().callerArena);
  }

  /** For a step of a stream, whose elements may point into the call that made the stream. */
  public void continueCall(CallMemory origin) {
    extras().origin = origin;
  }

  public boolean isInBlock(long address) {
    return Long.compareUnsigned(address - block, blockBytes) < 0;
  }

  /** Whether the address is the call's own, on either side. Its {@code Call} must have begun. */
  public boolean contains(long address) {
    long chunk = Memory.word(block + Abi.Call.CHUNKS);
    for (; chunk != 0; chunk = Memory.word(chunk + Abi.Call.CHUNK_NEXT)) {
      if (Long.compareUnsigned(address - chunk, Memory.word(chunk + Abi.Call.CHUNK_BYTES)) < 0) {
        return true;
      }
    }
    return holdsArgumentAt(address)
        || (extras != null && extras.origin != null && extras.origin.contains(address));
  }

  /** Whether the address is in the memory that the JVM allocated or pinned for the call. */
  public boolean holdsArgumentAt(long address) {
    if (isInBlock(address)) {
      return true;
    }
    for (Stored each = stored; each != null; each = each.rest()) {
      if (each.first().contains(address)) {
        return true;
      }
    }
    return false;
  }

  /** Has what is allocated from now on guarded, unless this call is to be spared that. */
  public CallMemory guardedBy(ArgumentGuard guard) {
    if (guard.guardsNextCall()) {
      extras().guard = guard;
      limit = cursor;
    }
    return this;
  }

  /** The address of a primitive array until the call ends, or zero if it must be copied. */
  public long pin(Object array, long size, boolean mutable) {
    return mayPin(size, mutable) ? addressOf(Pin.of(array, 0, size)) : 0;
  }

  /** The same for a heap segment. */
  public long pin(MemorySegment bytes, int alignment, boolean mutable) {
    return mayPin(bytes.byteSize(), mutable) ? addressOf(Pin.of(bytes, alignment)) : 0;
  }

  /** Only a copy can be guarded. Whether a mutable array is one would show after a panic. */
  private boolean mayPin(long size, boolean mutable) {
    return extras == null
        || extras.guard == null
        || mutable
        || size >= ArgumentGuard.SMALLEST_PINNED;
  }

  private long addressOf(@Nullable Pin pin) {
    if (pin == null) {
      return 0;
    }
    stored = new Stored(pin, stored);
    return pin.address();
  }

  /** Tells Zig that an argument is passed in place, so a result must not point into it. */
  public void markLending() {
    Memory.setWord(block + Abi.Call.LENDING, 1);
  }

  public void setDepth(int depth) {
    this.depth = depth;
  }

  /** Returns how deep the value that is being written now lies. */
  public int descend() {
    return ++depth;
  }

  public void ascend() {
    depth--;
  }

  /** From now until {@link #placeViews}, the caller's arrays and memory are only noted. */
  public CallMemory gatherViews() {
    gathering = true;
    return this;
  }

  public boolean isGathering() {
    return gathering;
  }

  /** Null unless they are being gathered. */
  public @Nullable Views views() {
    if (gathering && views == null) {
      views = new Views(this);
    }
    return views;
  }

  /** In place of a view, while they are gathered. The arguments are {@link SmallArray}'s. */
  public void addSmallArray(Object array, long pointer, long copy, long before) {
    smallArrays = new SmallArray(array, pointer, copy, before, smallArrays);
  }

  /** False if they overlap in a way that leaves one misaligned. */
  public boolean placeViews() {
    gathering = false;
    if (views == null && (smallArrays == null || smallArrays.areApart())) {
      return true;
    }
    Views gathered = views == null ? new Views(this) : views;
    views = null;
    for (; smallArrays != null; smallArrays = smallArrays.next()) {
      gathered.add(smallArrays.view());
    }
    return gathered.place();
  }

  void copyBackLater(Runnable copy) {
    extras().copyBacks.add(copy);
  }

  public void copyBack() {
    for (SmallArray each = smallArrays; each != null; each = each.next()) {
      each.writeBack();
    }
    if (extras != null) {
      for (Runnable copy : extras.copyBacks) {
        copy.run();
      }
    }
  }

  public void hold(Held held) {
    extras().held.add(held);
  }

  /** The first exception that a callback of this call threw. */
  public @Nullable Throwable callbackFailure() {
    return extras == null || extras.callbackFailure == null ? null : extras.callbackFailure.get();
  }

  /** Where that is put. Any thread may set it, and once the call has ended nothing reads it. */
  public AtomicReference<@Nullable Throwable> callbackFailures() {
    Extras more = extras();
    if (more.callbackFailure == null) {
      more.callbackFailure = new AtomicReference<>();
    }
    return more.callbackFailure;
  }

  private Extras extras() {
    if (extras == null) {
      extras = new Extras();
    }
    return extras;
  }

  private long allocateChunk(long size) {
    Extras more = extras();
    more.growth = Math.min(more.growth * 2, MAX_GROWTH);
    long bytes = Math.max(size, more.growth);
    Storage guarded = more.guard == null ? null : more.guard.open(bytes);
    Storage chunk = guarded == null ? Chunk.take(bytes) : guarded;
    stored = new Stored(chunk, stored);
    more.chunkBytes += bytes;
    if (bytes - size > limit - cursor) {
      cursor = chunk.address() + size;
      limit = chunk.address() + bytes;
    }
    return chunk.address();
  }

  private void giveBack(Extras more) {
    extras = null;
    try {
      letGo(more.held);
    } finally {
      if (more.guard != null) {
        more.guard.charge(Math.max(0, more.chunkBytes - (limit - cursor)));
      }
      giveBack();
    }
  }

  private void giveBack() {
    for (; stored != null; stored = stored.rest()) {
      stored.first().letGo();
    }
    if (blockBytes == POOLED_BYTES) {
      rewind();
      BUSY.lazySet(this, 0);
    } else {
      CCalls.free(block);
    }
  }

  private void rewind() {
    gathering = false;
    views = null;
    smallArrays = null;
    cursor = block + Abi.Call.SIZE;
    limit = block + blockBytes;
    Memory.setWord(block + Abi.Call.LENDING, 0);
  }

  /** Letting go of a handle that was closed meanwhile runs its {@code deinit}, which may panic. */
  private static void letGo(List<Held> all) {
    RuntimeException first = null;
    for (Held held : all) {
      try {
        held.letGo();
      } catch (RuntimeException e) {
        first = first == null ? e : first;
      }
    }
    if (first != null) {
      throw first;
    }
  }
}
