package cljzig.running.library;

import cljzig.running.codec.ConversionException;
import cljzig.running.memory.Abi;
import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import clojure.lang.Symbol;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** What is known of Zig's allocations. The tracker's table is in the first tracked library. */
public final class Allocations {
  public record Block(long bytes, long owner, long serial) {
    public String ownerName() {
      return String.valueOf(OWNERS.get(owner));
    }
  }

  /** No {@code malloc} returns an address that is less aligned. */
  private static final int MALLOC_ALIGNMENT = 8;

  /** By the address of a function's account, or of its library's record. */
  private static final Map<Long, Symbol> OWNERS = new ConcurrentHashMap<>();

  private static volatile long service;

  private Allocations() {}

  public static boolean areTracked() {
    return service != 0;
  }

  /** For certain if the library is tracked, and otherwise as far as the address tells. */
  public static boolean isFromMalloc(long address, boolean tracked) {
    return tracked ? knows(address) : address % MALLOC_ALIGNMENT == 0;
  }

  public static ConversionException foreign() {
    return new ConversionException(
        "foreign-allocation",
        "has a buffer that std.heap.c_allocator did not hand out, so it was not freed. An owned"
            + " buffer must be a whole c_allocator allocation; mark any other as :borrowed");
  }

  static void noteOwner(long address, Symbol function) {
    OWNERS.put(address, function);
  }

  /** Takes {@code offered} as the process's tracker if it has none, and returns the one it has. */
  static synchronized long adopt(long offered) {
    if (service == 0) {
      service = offered;
    }
    return service;
  }

  public static boolean knows(long address) {
    return CCalls.call(Memory.word(service + Abi.Tracker.KNOWS), address) != 0;
  }

  /** What tracked functions have allocated and not freed. */
  public static List<Block> live() {
    List<Block> blocks = new ArrayList<>();
    for (long capacity = 256; service != 0; capacity *= 4) {
      try (Arena arena = Arena.ofConfined()) {
        long start = arena.allocate(capacity * Abi.Tracker.BLOCK_SIZE, Long.BYTES).address();
        long count = CCalls.call(Memory.word(service + Abi.Tracker.LIST), start, capacity, 0);
        if (count <= capacity) {
          for (long at = start; blocks.size() < count; at += Abi.Tracker.BLOCK_SIZE) {
            blocks.add(
                new Block(
                    Memory.word(at + Abi.Tracker.BLOCK_BYTES),
                    Memory.word(at + Abi.Tracker.BLOCK_OWNER),
                    Memory.word(at + Abi.Tracker.BLOCK_SERIAL)));
          }
          break;
        }
      }
    }
    return blocks;
  }
}
