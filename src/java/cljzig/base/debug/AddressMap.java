package cljzig.base.debug;

import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** Values for ranges of addresses. A later range covers whatever was under it. */
final class AddressMap<T> {
  // Each value holds from its key up to the next key.
  private final NavigableMap<Long, Optional<T>> steps = new TreeMap<>();

  void put(Range range, T value) {
    if (range.start() < range.end()) {
      steps.put(range.end(), get(range.end()));
      steps.subMap(range.start(), range.end()).clear();
      steps.put(range.start(), Optional.of(value));
    }
  }

  Optional<T> get(long address) {
    Map.Entry<Long, Optional<T>> step = steps.floorEntry(address);
    return step == null ? Optional.empty() : step.getValue();
  }
}
