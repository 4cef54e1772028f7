package cljzig.running.memory;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Moves the memory of a result's segments from the call to the caller's arena. That is a buffer
 * which the result owns, or a chunk of the body's arena. What lies anywhere else is copied.
 */
public final class ResultSegments {
  private static final ThreadLocal<@Nullable ResultSegments> READING = new ThreadLocal<>();

  private final Arena arena;
  private final long call;
  private final CallMemory.Result library;

  /** The address of each claim, by that of its buffer. */
  private final Map<Long, Long> claims = new HashMap<>();

  /** The allocations that segments lie in, by address. */
  private final NavigableMap<Long, Allocation> used = new TreeMap<>();

  /** {@code claim} is zero for a chunk. */
  private record Allocation(long address, long size, long claim) {}

  private ResultSegments(Arena arena, long call, CallMemory.Result library) {
    this.arena = arena;
    this.call = call;
    this.library = library;
    long list = Memory.word(call + Abi.Call.CLAIMS);
    for (long i = 0; i < Memory.word(call + Abi.Call.CLAIM_COUNT); i++) {
      long claim = list + i * Abi.Call.CLAIM_SIZE;
      claims.put(Memory.word(claim + Abi.Call.CLAIM_ADDRESS), claim);
    }
  }

  /**
   * Reads a result that has been settled. If that fails, all is freed with the call as usual.
   *
   * @param library frees what a {@code Call} lists
   */
  public static @Nullable Object read(
      CallMemory memory, CallMemory.Result library, Supplier<@Nullable Object> reading) {
    ResultSegments segments = new ResultSegments(memory.callerArena(), memory.call(), library);
    READING.set(segments);
    try {
      Object result = reading.get();
      segments.move(memory);
      return result;
    } finally {
      READING.remove();
    }
  }

  /** A segment of those bytes. Outside a result, as for a callback, it is a collected copy. */
  @SuppressWarnings("restricted")
  public static MemorySegment of(long address, long size, int alignment) {
    ResultSegments reading = READING.get();
    if (reading != null && size > 0 && reading.use(address, size)) {
      return MemorySegment.ofAddress(address).reinterpret(size, reading.arena, null);
    }
    MemorySegment copy =
        (reading == null ? Arena.ofAuto() : reading.arena).allocate(size, alignment);
    return size == 0 ? copy : copy.copyFrom(Memory.ALL.asSlice(address, size));
  }

  /** Whether the bytes lie in an allocation that can be moved. */
  private boolean use(long address, long size) {
    Map.Entry<Long, Allocation> below = used.floorEntry(address);
    if (below != null && address + size <= below.getKey() + below.getValue().size()) {
      return true;
    }
    Long claim = claims.get(address);
    Allocation found = claim == null ? chunkAt(address) : new Allocation(address, size, claim);
    if (found != null) {
      used.put(found.address(), found);
    }
    return found != null;
  }

  private @Nullable Allocation chunkAt(long address) {
    long chunk = Memory.word(call + Abi.Call.CHUNKS);
    for (; chunk != 0; chunk = Memory.word(chunk + Abi.Call.CHUNK_NEXT)) {
      long size = Memory.word(chunk + Abi.Call.CHUNK_BYTES);
      if (Long.compareUnsigned(address - chunk, size) < 0) {
        return new Allocation(chunk, size, 0);
      }
    }
    return null;
  }

  /**
   * Another thread may close the arena, so it gets nothing until the call has no more use for it.
   */
  private void move(CallMemory memory) {
    used.values().forEach(this::takeFromCall);
    try {
      memory.freeResult();
    } finally {
      used.values().forEach(allocation -> giveTo(arena, allocation, library));
    }
  }

  private void takeFromCall(Allocation allocation) {
    if (allocation.claim() != 0) {
      Memory.setWord(allocation.claim() + Abi.Call.CLAIM_ADDRESS, 0);
      return;
    }
    long link = call + Abi.Call.CHUNKS;
    while (Memory.word(link) != allocation.address()) {
      link = Memory.word(link) + Abi.Call.CHUNK_NEXT;
    }
    Memory.setWord(link, Memory.word(allocation.address() + Abi.Call.CHUNK_NEXT));
    Memory.setWord(allocation.address() + Abi.Call.CHUNK_NEXT, 0);
  }

  /** Static, since an automatic arena must not be reachable from its own cleanup. */
  @SuppressWarnings("restricted")
  private static void giveTo(Arena arena, Allocation allocation, CallMemory.Result library) {
    try {
      var _ = MemorySegment.NULL.reinterpret(arena, _ -> free(allocation, library));
    } catch (IllegalStateException closedMeanwhile) {
      free(allocation, library);
    }
  }

  /** Has the library free it, as the result of a call that has nothing else. */
  private static void free(Allocation allocation, CallMemory.Result library) {
    CallMemory memory = CallMemory.acquire();
    try {
      boolean claimed = allocation.claim() != 0;
      long claim = memory.allocate(Abi.Call.CLAIM_SIZE, Long.BYTES);
      Memory.setWord(claim + Abi.Call.CLAIM_ADDRESS, allocation.address());
      Memory.setWord(memory.call() + Abi.Call.CLAIMS, claim);
      Memory.setWord(memory.call() + Abi.Call.CLAIM_COUNT, claimed ? 1 : 0);
      Memory.setWord(memory.call() + Abi.Call.CHUNKS, claimed ? 0 : allocation.address());
      Memory.setWord(memory.call() + Abi.Call.CLEANUP, 0);
      library.free(memory.call());
    } finally {
      memory.release();
    }
  }
}
