package cljzig.running.region;

import cljzig.running.memory.LoadedImages;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Finds which handles point into which. */
final class Ties {
  /** How many pointers of a handle are looked at. */
  private static final int GLANCE = 64;

  private Ties() {}

  /** Up to about {@code most}, the nearest first. */
  static List<Resident> withAncestors(List<Resident> residents, int most) {
    List<Resident> all = new ArrayList<>(residents);
    for (int i = 0; i < all.size() && all.size() < most; i++) {
      all.get(i).parents().stream().filter(parent -> !all.contains(parent)).forEach(all::add);
    }
    return all;
  }

  /** In order. */
  static long[] pointers(Reach reach) {
    return reach.targets().stream().mapToLong(Target::address).sorted().toArray();
  }

  /** Whether any of the pointers, which are in order, leads to what closing the resident frees. */
  static boolean anyInto(long[] pointers, Resident resident, List<Resident> others) {
    for (Target held : heldBy(resident, Ties.withAncestors(others, GLANCE)).targets()) {
      int found = Arrays.binarySearch(pointers, held.address());
      int next = found >= 0 ? found : -found - 1;
      if (next < pointers.length && held.contains(pointers[next])) {
        return true;
      }
    }
    return false;
  }

  /**
   * Those of a call's handles that its result points into.
   *
   * @param fresh what the call allocated
   */
  static List<Resident> parentsOf(
      Target result, Resident.Role role, List<Resident> given, List<Allocation> fresh) {
    List<Resident> candidates = new ArrayList<>(withAncestors(given, GLANCE));
    candidates.removeIf(resident -> resident.role == Resident.Role.VIEW);
    Predicate<Target> isFresh = target -> isIn(fresh, target);
    List<Target> pointers =
        new ArrayList<>(role == Resident.Role.VIEW ? List.of(result) : List.of());
    Predicate<Target> isOwn =
        target -> isFresh.test(target) || (role != Resident.Role.VIEW && target.equals(result));
    pointers.addAll(Reach.of(List.of(result), GLANCE, isOwn.and(Target::isReadable)).targets());
    pointers.removeIf(isFresh.or(target -> !mayDangle(target, role)));

    Set<Resident> parents = new LinkedHashSet<>();
    for (Resident candidate : candidates) {
      if (pointers.removeIf(target -> candidate.contains(target.address()))) {
        parents.add(candidate);
      }
    }
    List<Resident> unclear = new ArrayList<>();
    for (Resident candidate : pointers.isEmpty() ? List.<Resident>of() : candidates) {
      Reach held = heldBy(candidate, candidates);
      if (pointers.removeIf(
          target -> held.targets().stream().anyMatch(part -> part.contains(target.address())))) {
        parents.add(candidate);
      } else if (!held.complete()) {
        unclear.add(candidate);
      }
    }
    if (pointers.stream().anyMatch(t -> t.kind() != Target.Kind.ALLOCATOR && t.isReadable())) {
      parents.addAll(unclear);
    }
    return List.copyOf(parents);
  }

  /** What ends with a resident: its own bytes, and all that a {@code deinit} could free. */
  private static Reach heldBy(Resident resident, List<Resident> others) {
    List<Target> held = new ArrayList<>(resident.roots());
    if (resident.role == Resident.Role.VALUE) {
      return new Reach(held, true);
    }
    Predicate<Target> isOwn =
        target ->
            target.kind() != Target.Kind.ALLOCATOR
                && !LoadedImages.isStatic(target.address())
                && (resident.contains(target.address())
                    || withAncestors(others, GLANCE).stream()
                        .noneMatch(other -> other.contains(target.address())));
    Reach reach = Reach.of(resident.roots(), GLANCE, isOwn.and(Target::isReadable));
    reach.targets().stream().filter(isOwn).forEach(held::add);
    boolean hides = held.stream().anyMatch(target -> target.kind() == Target.Kind.HIDDEN);
    return new Reach(held, reach.complete() && !hides);
  }

  private static boolean isIn(List<Allocation> blocks, Target target) {
    return blocks.stream().anyMatch(block -> block.contains(target.address()));
  }

  /** The copy of an argument lasts while anything points to it. */
  private static boolean mayDangle(Target target, Resident.Role role) {
    return !LoadedImages.isStatic(target.address())
        && !(role == Resident.Role.RESOURCE
            && Allocation.stateAt(target.address()) == Allocation.State.COPY);
  }
}
