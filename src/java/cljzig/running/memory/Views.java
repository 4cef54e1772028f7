package cljzig.running.memory;

import cljzig.model.layout.Layouts;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The views of a call that may change its arguments. They are placed only when all are known, so
 * that those which overlap in the caller's memory also overlap in the body's.
 */
public final class Views {
  /** Up to here it is quicker to compare each pair than to sort. */
  private static final int FEW = 8;

  private static final int LINE = 64;
  private static final int STRETCH = 8 * 1024;

  private final CallMemory memory;
  private final List<View> all = new ArrayList<>(2);
  private boolean allLendable = true;

  Views(CallMemory memory) {
    this.memory = memory;
  }

  public void add(View view) {
    all.add(view);
    allLendable &= view.lendable();
  }

  /** False if some views overlap in a way that leaves one of them misaligned. */
  boolean place() {
    if (allLendable || (all.size() <= FEW && areOfDifferentStores())) {
      for (int i = 0; i < all.size(); i++) {
        placeAlone(all.get(i));
      }
      return true;
    }
    return placeByStore();
  }

  private boolean placeByStore() {
    boolean aligned = true;
    for (List<View> ofOneStore : byStore().values()) {
      ofOneStore.sort(Comparator.comparingLong(View::offset));
      int first = 0;
      long end = 0;
      for (int i = 0; i < ofOneStore.size(); i++) {
        end = Math.max(end, ofOneStore.get(i).end());
        if (i + 1 == ofOneStore.size() || ofOneStore.get(i + 1).offset() >= end) {
          aligned &= placeOverlapping(ofOneStore.subList(first, i + 1));
          first = i + 1;
        }
      }
    }
    return aligned;
  }

  private boolean areOfDifferentStores() {
    for (int i = 0; i < all.size(); i++) {
      Object store = all.get(i).store();
      if (store == null) {
        return false;
      }
      for (int j = 0; j < i; j++) {
        if (store.equals(all.get(j).store())) {
          return false;
        }
      }
    }
    return true;
  }

  private Map<@Nullable Object, List<View>> byStore() {
    Map<@Nullable Object, List<View>> stores = new LinkedHashMap<>();
    for (View view : all) {
      Object store = view.store() == null ? hiddenStore(view) : view.store();
      stores.computeIfAbsent(store, _ -> new ArrayList<>()).add(view);
    }
    return stores;
  }

  /** That of a view which it overlaps. Those that overlap none are read-only, and stay apart. */
  private @Nullable Object hiddenStore(View view) {
    for (View other : all) {
      if (other.changes() != null && other.bytes().asOverlappingSlice(view.bytes()).isPresent()) {
        return other.store();
      }
    }
    return null;
  }

  private boolean placeOverlapping(List<View> views) {
    // Unless one is written back, they need not see each other, and a struct's fields must not.
    if (views.stream().allMatch(View::lendable)
        || views.stream().allMatch(view -> view.changes() == null)) {
      views.forEach(this::placeAlone);
      return true;
    }
    View strictest = Collections.max(views, Comparator.comparingInt(View::alignment));
    long start = views.getFirst().offset();
    long size = Collections.max(views, Comparator.comparingLong(View::end)).end() - start;
    long padding = (start - strictest.offset()) & (strictest.alignment() - 1);
    long half = span(padding + size);
    long copy = allocate(padding + size, half) + padding;
    boolean aligned = true;
    for (View view : views) {
      long address = copy + view.offset() - start;
      copy(view, address, half);
      aligned &= address % view.alignment() == 0;
    }
    return aligned;
  }

  private void placeAlone(View view) {
    if (view.lendable()) {
      memory.markLending();
    } else {
      long size = view.bytes().byteSize();
      long half = view.changes() == null ? 0 : span(size);
      copy(view, allocate(size, half), half);
    }
  }

  /** Whole cache lines, with room for a NUL. */
  private static long span(long size) {
    return (size + LINE) & -LINE;
  }

  /**
   * Room for a copy, which a NUL follows in case it is a string's.
   *
   * @param half how far on a second copy remembers what the body was given, or zero for none
   */
  private long allocate(long size, long half) {
    long start = Layouts.alignUp(memory.allocate(LINE + span(size) + half, 1), LINE);
    Bits.BYTE.set(start + size, 0);
    return start;
  }

  /** Makes the second copy of each stretch while the first is in the processor's cache. */
  private void copy(View view, long address, long half) {
    Memory.setWord(view.pointer(), address);
    WriteBack changes = view.changes();
    if (changes != null) {
      memory.copyBackLater(() -> changes.writeBack(address + half, address));
    }
    MemorySegment bytes = view.bytes();
    for (long at = 0; at < bytes.byteSize(); at += STRETCH) {
      long size = Math.min(STRETCH, bytes.byteSize() - at);
      MemorySegment.copy(bytes, at, Memory.ALL, address + at, size);
      if (half != 0) {
        MemorySegment.copy(Memory.ALL, address + at, Memory.ALL, address + half + at, size);
      }
    }
  }
}
