package cljzig.running.region;

import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/**
 * All that some values lead to, going by their types.
 *
 * @param complete false if there was more than the limit allowed
 */
record ReachableMemory(List<PointerTarget> targets, boolean complete) {
  static final int ALL = Integer.MAX_VALUE;

  private static final int HEADER = 3 * Long.BYTES;

  /**
   * The roots are not among the targets.
   *
   * @param follow whether to look inside a target, which it must have found readable
   */
  static ReachableMemory of(
      Collection<PointerTarget> roots, int limit, Predicate<PointerTarget> follow) {
    List<PointerTarget> targets = new ArrayList<>();
    Set<PointerTarget> seen = new HashSet<>(roots);
    Deque<PointerTarget> next = new ArrayDeque<>(roots);
    for (PointerTarget from = next.poll(); from != null; from = next.poll()) {
      if (from.step() == 0 || from.size() == 0 || !follow.test(from)) {
        continue;
      }
      int first = targets.size();
      if (!step(from, limit - first, targets)) {
        return new ReachableMemory(targets, false);
      }
      for (PointerTarget target : targets.subList(first, targets.size())) {
        if (target.step() != 0 && seen.add(target)) {
          next.add(target);
        }
      }
    }
    return new ReachableMemory(targets, true);
  }

  /** False if there are more than {@code limit}. */
  private static boolean step(PointerTarget from, int limit, List<PointerTarget> found) {
    for (long room = Math.min(limit, 16); ; room = Math.min(limit, room * 8)) {
      long list = CCalls.malloc(HEADER + room * PointerTarget.SIZE);
      try {
        Memory.setWord(list, list + HEADER);
        Memory.setWord(list + Long.BYTES, room);
        Memory.setWord(list + 2 * Long.BYTES, 0);
        CCalls.call(from.step(), from.address(), from.count(), list);
        long count = Memory.word(list + 2 * Long.BYTES);
        if (count <= room || room == limit) {
          for (long i = 0; i < Math.min(count, room); i++) {
            found.add(PointerTarget.read(list + HEADER + i * PointerTarget.SIZE));
          }
          return count <= room;
        }
      } finally {
        CCalls.free(list);
      }
    }
  }
}
