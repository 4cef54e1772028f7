package cljzig.memory;

import cljzig.layout.Layouts;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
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

  Views(CallMemory memory) {
    this.memory = memory;
  }

  public void add(View view) {
    all.add(view);
  }

  /** False if some views overlap in a way that leaves one of them misaligned. */
  boolean place() {
    if (all.size() <= FEW && areOfDifferentStores()) {
      for (View view : all) {
        placeTogether(List.of(view));
      }
      return true;
    }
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
    if (views.stream().anyMatch(view -> view.changes() != null)) {
      return placeTogether(views);
    }
    // A struct's fields are the body's own to change, and must not see each other.
    views.forEach(view -> placeTogether(List.of(view)));
    return true;
  }

  /** Lends them all, or makes one copy for them all. The first starts lowest. */
  private boolean placeTogether(List<View> views) {
    View strictest = views.getFirst();
    long end = 0;
    boolean lendable = true;
    boolean changeable = false;
    for (View view : views) {
      strictest = view.alignment() > strictest.alignment() ? view : strictest;
      end = Math.max(end, view.end());
      lendable &= view.lendable();
      changeable |= view.changes() != null;
    }
    if (lendable) {
      memory.markLending();
      views.forEach(view -> Memory.setWord(view.pointer(), 0));
      return true;
    }
    long start = views.getFirst().offset();
    long padding = (start - strictest.offset()) & (strictest.alignment() - 1);
    long size = end - start;
    // One byte more is the NUL after a string. The second half remembers what the body was given.
    long half = (padding + size + LINE) & -LINE;
    long room = memory.allocate(LINE + (changeable ? 2 * half : half), 1);
    long copy = Layouts.alignUp(room, LINE) + padding;
    Bits.BYTE.set(copy + size, 0);
    boolean aligned = true;
    for (View view : views) {
      long address = copy + view.offset() - start;
      copy(view.bytes(), address, changeable ? half : 0);
      Memory.setWord(view.pointer(), address);
      aligned &= address % view.alignment() == 0;
      Changes changes = view.changes();
      if (changes != null) {
        memory.copyBackLater(() -> changes.writeBack(address + half, address));
      }
    }
    return aligned;
  }

  /** Makes the second copy of each stretch while the first is in the processor's cache. */
  private static void copy(MemorySegment bytes, long address, long half) {
    for (long at = 0; at < bytes.byteSize(); at += STRETCH) {
      long size = Math.min(STRETCH, bytes.byteSize() - at);
      MemorySegment.copy(bytes, at, Memory.ALL, address + at, size);
      if (half != 0) {
        MemorySegment.copy(Memory.ALL, address + at, Memory.ALL, address + half + at, size);
      }
    }
  }
}
