package cljzig.running.memory;

import clojure.lang.Symbol;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/**
 * Catches native code that keeps a function's argument, in the interactive mode. The arguments are
 * copied to pages that no other function ever gets, and that cannot be touched once the call ends.
 * So a later use is a fault, and its address tells whose argument it was.
 *
 * <p>That costs two system calls. So that a loop runs at its real speed, only so many of a
 * function's calls are guarded each second, until one is caught.
 */
public final class ArgumentGuard implements Sweeper.Task {
  /** A guarded call copies a smaller array that it could have pinned. */
  static final long SMALLEST_PINNED = 1 << 20;

  /** For each second. A call costs one, and one more for each {@link #BYTES_PER_UNIT}. */
  private static final long BUDGET = 1024;

  private static final long BYTES_PER_UNIT = 4096;

  /** So much of each size stays closed, to catch a function that uses its own last arguments. */
  private static final long QUARANTINE = 1 << 20;

  private static final Map<Symbol, ArgumentGuard> BY_FUNCTION = new ConcurrentHashMap<>();
  private static final NavigableMap<Long, Block> BY_ADDRESS = new ConcurrentSkipListMap<>();

  private final Symbol function;

  /** By size, each in the order in which they were closed. */
  private final Map<Long, Deque<Block>> closed = new HashMap<>();

  private volatile long budget = BUDGET;
  private volatile boolean caught;
  private int idleSweeps;
  private boolean swept;

  private ArgumentGuard(Symbol function) {
    this.function = function;
  }

  /** Every definition of a function has the same one. */
  public static ArgumentGuard of(Symbol function) {
    return BY_FUNCTION.computeIfAbsent(function, ArgumentGuard::new);
  }

  /** The function whose argument was at that address, in a call that has ended. Mostly null. */
  public static @Nullable Symbol expiredAt(long address) {
    Block block = blockAt(address);
    if (block == null || block.isOpen) {
      return null;
    }
    block.guard.caught = true;
    return block.guard.function;
  }

  /** Whether the address is, or was, in a guarded argument. */
  public static boolean covers(long address) {
    return blockAt(address) != null;
  }

  private static @Nullable Block blockAt(long address) {
    Map.Entry<Long, Block> below = BY_ADDRESS.floorEntry(address);
    return below != null && below.getValue().contains(address) ? below.getValue() : null;
  }

  /** What such an address is, and what to do about it. */
  public static String explain(Symbol function) {
    return "an argument of an earlier call of "
        + function
        + ", whose memory ended with that call. To let native code keep a string or an array, pass"
        + " (clj-zig/keep x), and close that when it is no longer used";
  }

  boolean guardsNextCall() {
    return budget > 0 || caught;
  }

  /** Memory of at least that size. Null if the system has none to give. */
  synchronized @Nullable Storage open(long wanted) {
    long size = Math.max(Pages.GRAIN, Long.highestOneBit(wanted - 1) << 1);
    Deque<Block> waiting = closed.computeIfAbsent(size, _ -> new ArrayDeque<>());
    Block block = waiting.size() * size > QUARANTINE ? waiting.removeFirst() : reserve(size);
    if (block == null) {
      return null;
    }
    if (!Host.PAGES.open(block.address, size)) {
      waiting.addFirst(block);
      return null;
    }
    block.isOpen = true;
    block.hasMemory = true;
    return block;
  }

  /** Charges a call for the bytes that it copied. */
  synchronized void charge(long bytes) {
    budget = budget - 1 - bytes / BYTES_PER_UNIT;
    idleSweeps = 0;
    if (!swept) {
      Sweeper.schedule(this);
      swept = true;
    }
  }

  @Override
  public synchronized boolean sweep() {
    budget = BUDGET;
    swept = ++idleSweeps < Sweeper.IDLE_SWEEPS;
    if (!swept) {
      closed.values().forEach(blocks -> blocks.forEach(Block::discard));
    }
    return swept;
  }

  private @Nullable Block reserve(long size) {
    long address = Host.PAGES.reserve(size);
    if (address == 0) {
      return null;
    }
    Block block = new Block(this, address, size);
    BY_ADDRESS.put(address, block);
    return block;
  }

  private synchronized void close(Block block) {
    block.isOpen = false;
    Host.PAGES.close(block.address, block.size);
    closed.computeIfAbsent(block.size, _ -> new ArrayDeque<>()).addLast(block);
  }

  /** Apart, so that asking about an address links nothing outside the interactive mode. */
  private static final class Host {
    static final Pages PAGES = Pages.ofHost();
  }

  private static final class Block implements Storage {
    final ArgumentGuard guard;
    final long address;
    final long size;
    volatile boolean isOpen;
    boolean hasMemory;

    Block(ArgumentGuard guard, long address, long size) {
      this.guard = guard;
      this.address = address;
      this.size = size;
    }

    @Override
    public long address() {
      return address;
    }

    @Override
    public long size() {
      return size;
    }

    @Override
    public void letGo() {
      guard.close(this);
    }

    void discard() {
      if (hasMemory) {
        Host.PAGES.discard(address, size);
        hasMemory = false;
      }
    }
  }
}
