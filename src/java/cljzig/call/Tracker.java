package cljzig.call;

import cljzig.contract.Data;
import cljzig.contract.Failure;
import clojure.lang.IFn;
import clojure.lang.IPersistentMap;
import clojure.lang.Symbol;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The JVM's view of the allocation tracker, whose table is in the first tracked library. */
public final class Tracker {
  private record Block(long bytes, long owner, long serial) {}

  private static volatile long service;

  private Tracker() {}

  /** {@code {:count n :bytes n}}, over all tracked functions. */
  public static IPersistentMap liveAllocations() {
    return totals(live());
  }

  /** Returns {@code (body)}, or throws if it leaves behind what a tracked function allocated. */
  public static @Nullable Object checkLeaks(IFn body) {
    long newest = live().stream().mapToLong(Block::serial).max().orElse(0);
    Object value = body.invoke();
    if (service == 0) {
      throw Failure.of(
              "not-tracking",
              "No leak can be seen, since no function is tracked. Set :zig/track-allocations true,"
                  + " or the system property clj-zig.track-allocations.")
          .build();
    }
    Map<String, List<Block>> leaks =
        live().stream()
            .filter(block -> block.serial() > newest)
            .collect(Collectors.groupingBy(Tracker::ownerName, TreeMap::new, Collectors.toList()));
    if (leaks.isEmpty()) {
      return value;
    }
    StringJoiner text = new StringJoiner("; ", "Native memory leaked: ", ".");
    IPersistentMap byFunction = Data.map();
    for (Map.Entry<String, List<Block>> leak : leaks.entrySet()) {
      IPersistentMap totals = totals(leak.getValue());
      text.add(
          Data.get(totals, "bytes")
              + " bytes in "
              + Data.get(totals, "count")
              + " allocations by "
              + leak.getKey());
      byFunction = byFunction.assoc(Symbol.intern(leak.getKey()), totals);
    }
    throw Failure.of("leak", text.toString()).with("leaks", byFunction).build();
  }

  /** Takes {@code offered} as the process's tracker if it has none, and returns the one it has. */
  static synchronized long adopt(long offered) {
    if (service == 0) {
      service = offered;
    }
    return service;
  }

  static boolean knows(long address) {
    return C.call(Memory.word(service + Abi.Tracker.KNOWS), address) != 0;
  }

  private static List<Block> live() {
    List<Block> blocks = new ArrayList<>();
    for (long capacity = 256; service != 0; capacity *= 4) {
      try (Arena arena = Arena.ofConfined()) {
        long start = arena.allocate(capacity * Abi.Tracker.BLOCK_SIZE, Long.BYTES).address();
        long count = C.call(Memory.word(service + Abi.Tracker.LIST), start, capacity, 0);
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

  private static String ownerName(Block block) {
    return String.valueOf(NativeLibrary.functionAt(block.owner()));
  }

  private static IPersistentMap totals(List<Block> blocks) {
    return Data.map(
        "count", (long) blocks.size(), "bytes", blocks.stream().mapToLong(Block::bytes).sum());
  }
}
