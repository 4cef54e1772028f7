package cljzig.running.region;

import cljzig.running.memory.Memory;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;

/**
 * Finds the blocks of a region that its handles can reach. In those handles and blocks, any word
 * counts as a pointer, so a cast hides nothing. Other memory is followed by its types.
 */
final class Marking {
  private final List<Allocation> blocks;
  private final long[] starts;
  private final BitSet marked = new BitSet();
  private final Deque<Allocation> unread = new ArrayDeque<>();
  private long work;

  Marking(List<Allocation> all) {
    blocks = all.stream().sorted(Comparator.comparingLong(Allocation::address)).toList();
    starts = blocks.stream().mapToLong(Allocation::address).toArray();
  }

  /** False if they lead to memory that may hold pointers, and cannot be read for them. */
  boolean markFrom(List<PointerTarget> roots) {
    List<PointerTarget> targets = new ArrayList<>(roots);
    targets.addAll(ReachableMemory.of(roots, ReachableMemory.ALL, this::canRead).targets());
    work += (long) targets.size() * PointerTarget.SIZE;
    for (int i = 0; i < targets.size(); i++) {
      PointerTarget target = targets.get(i);
      if (mark(target.address())) {
        continue;
      }
      if (target.kind() == PointerTarget.Kind.HIDDEN && target.isReadable()) {
        return false;
      }
      if ((i < roots.size() || target.kind() == PointerTarget.Kind.UNTYPED)
          && target.isReadable()) {
        scan(target.address(), target.size());
      }
    }
    for (Allocation block = unread.poll(); block != null; block = unread.poll()) {
      scan(block.address(), block.size());
    }
    return true;
  }

  List<Allocation> unmarked() {
    List<Allocation> garbage = new ArrayList<>();
    for (int i = marked.nextClearBit(0); i < blocks.size(); i = marked.nextClearBit(i + 1)) {
      garbage.add(blocks.get(i));
    }
    return garbage;
  }

  /** About how many bytes it has read. */
  long work() {
    return work;
  }

  private boolean canRead(PointerTarget target) {
    int index = indexOf(target.address());
    if (index < 0) {
      return target.isReadable();
    }
    Allocation block = blocks.get(index);
    return block.state() != Allocation.State.FREED
        && block.contains(target.address() + target.size());
  }

  private void scan(long start, long size) {
    work += size;
    for (long at = start + (-start & 7); at + Long.BYTES <= start + size; at += Long.BYTES) {
      mark(Memory.word(at));
    }
  }

  /** False if it points into no block. */
  private boolean mark(long pointer) {
    int index = indexOf(pointer);
    if (index >= 0 && !marked.get(index)) {
      marked.set(index);
      Allocation block = blocks.get(index);
      work += PointerTarget.SIZE;
      if (block.state() == Allocation.State.ALLOCATED || block.state() == Allocation.State.COPY) {
        unread.add(block);
      }
    }
    return index >= 0;
  }

  private int indexOf(long pointer) {
    if (starts.length == 0 || pointer < starts[0]) {
      return -1;
    }
    int found = Arrays.binarySearch(starts, pointer);
    int index = found >= 0 ? found : -found - 2;
    return blocks.get(index).contains(pointer) ? index : -1;
  }
}
