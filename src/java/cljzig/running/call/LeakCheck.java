package cljzig.running.call;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.running.library.Allocations;
import clojure.lang.IFn;
import clojure.lang.IPersistentMap;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Reports what tracked functions have allocated. */
public final class LeakCheck {
  private LeakCheck() {}

  /** {@code {:count n :bytes n}}, over all tracked functions. */
  public static IPersistentMap liveAllocations() {
    return totals(Allocations.live());
  }

  /** Returns {@code (body)}, or throws if it leaves behind what a tracked function allocated. */
  public static @Nullable Object checkLeaks(IFn body) {
    long newest = Allocations.live().stream().mapToLong(Allocations.Block::serial).max().orElse(0);
    Object value = body.invoke();
    if (!Allocations.areTracked()) {
      throw Failure.of(
              "not-tracking",
              "No leak can be seen, since no function is tracked. Set :zig/track-allocations true,"
                  + " or the system property clj-zig.track-allocations.")
          .build();
    }
    Map<String, List<Allocations.Block>> leaks =
        Allocations.live().stream()
            .filter(block -> block.serial() > newest)
            .collect(
                Collectors.groupingBy(
                    Allocations.Block::ownerName, TreeMap::new, Collectors.toList()));
    if (leaks.isEmpty()) {
      return value;
    }
    StringJoiner text = new StringJoiner("; ", "Native memory leaked: ", ".");
    IPersistentMap byFunction = Data.map();
    for (Map.Entry<String, List<Allocations.Block>> leak : leaks.entrySet()) {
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

  private static IPersistentMap totals(List<Allocations.Block> blocks) {
    return Data.map(
        "count",
        (long) blocks.size(),
        "bytes",
        blocks.stream().mapToLong(Allocations.Block::bytes).sum());
  }
}
