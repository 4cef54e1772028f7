package cljzig.running.region;

import cljzig.running.memory.LoadedImages;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Finds which handles point into which. */
final class HandleDependencies {
  /** How many pointers of a handle are looked at. */
  private static final int GLANCE = 64;

  private HandleDependencies() {}

  /** Up to about {@code most}, the nearest first. */
  static List<RegionMember> withAncestors(List<RegionMember> residents, int most) {
    List<RegionMember> all = new ArrayList<>(residents);
    for (int i = 0; i < all.size() && all.size() < most; i++) {
      all.get(i).parents().stream().filter(parent -> !all.contains(parent)).forEach(all::add);
    }
    return all;
  }

  /** In order. */
  static long[] pointers(ReachableMemory reach) {
    return reach.targets().stream().mapToLong(PointerTarget::address).sorted().toArray();
  }

  /** Whether any of the pointers, which are in order, leads to what closing the resident frees. */
  static boolean anyInto(long[] pointers, RegionMember resident, List<RegionMember> others) {
    for (PointerTarget held :
        heldBy(resident, HandleDependencies.withAncestors(others, GLANCE)).targets()) {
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
  static List<RegionMember> parentsOf(
      PointerTarget result,
      RegionMember.Role role,
      List<RegionMember> given,
      List<Allocation> fresh) {
    List<RegionMember> candidates = new ArrayList<>(withAncestors(given, GLANCE));
    candidates.removeIf(resident -> resident.role == RegionMember.Role.VIEW);
    Predicate<PointerTarget> isFresh = target -> isIn(fresh, target);
    List<PointerTarget> pointers =
        new ArrayList<>(role == RegionMember.Role.VIEW ? List.of(result) : List.of());
    Predicate<PointerTarget> isOwn =
        target -> isFresh.test(target) || (role != RegionMember.Role.VIEW && target.equals(result));
    pointers.addAll(
        ReachableMemory.of(List.of(result), GLANCE, isOwn.and(PointerTarget::isReadable))
            .targets());
    pointers.removeIf(isFresh.or(target -> !mayDangle(target, role)));

    Set<RegionMember> parents = new LinkedHashSet<>();
    for (RegionMember candidate : candidates) {
      if (pointers.removeIf(target -> candidate.contains(target.address()))) {
        parents.add(candidate);
      }
    }
    List<RegionMember> unclear = new ArrayList<>();
    for (RegionMember candidate : pointers.isEmpty() ? List.<RegionMember>of() : candidates) {
      ReachableMemory held = heldBy(candidate, candidates);
      if (pointers.removeIf(
          target -> held.targets().stream().anyMatch(part -> part.contains(target.address())))) {
        parents.add(candidate);
      } else if (!held.complete()) {
        unclear.add(candidate);
      }
    }
    if (pointers.stream()
        .anyMatch(t -> t.kind() != PointerTarget.Kind.ALLOCATOR && t.isReadable())) {
      parents.addAll(unclear);
    }
    return List.copyOf(parents);
  }

  /** What ends with a resident: its own bytes, and all that a {@code deinit} could free. */
  private static ReachableMemory heldBy(RegionMember resident, List<RegionMember> others) {
    List<PointerTarget> held = new ArrayList<>(resident.roots());
    if (resident.role == RegionMember.Role.VALUE) {
      return new ReachableMemory(held, true);
    }
    Predicate<PointerTarget> isOwn =
        target ->
            target.kind() != PointerTarget.Kind.ALLOCATOR
                && !LoadedImages.isStatic(target.address())
                && (resident.contains(target.address())
                    || withAncestors(others, GLANCE).stream()
                        .noneMatch(other -> other.contains(target.address())));
    ReachableMemory reach =
        ReachableMemory.of(resident.roots(), GLANCE, isOwn.and(PointerTarget::isReadable));
    reach.targets().stream().filter(isOwn).forEach(held::add);
    boolean hides = held.stream().anyMatch(target -> target.kind() == PointerTarget.Kind.HIDDEN);
    return new ReachableMemory(held, reach.complete() && !hides);
  }

  private static boolean isIn(List<Allocation> blocks, PointerTarget target) {
    return blocks.stream().anyMatch(block -> block.contains(target.address()));
  }

  /** The copy of an argument lasts while anything points to it. */
  private static boolean mayDangle(PointerTarget target, RegionMember.Role role) {
    return !LoadedImages.isStatic(target.address())
        && !(role == RegionMember.Role.RESOURCE
            && Allocation.stateAt(target.address()) == Allocation.State.COPY);
  }
}
