package cljzig.running.region;

import cljzig.base.data.Failure;
import cljzig.running.handle.NativeHandle;
import cljzig.running.handle.OwnedHandle;
import cljzig.running.handle.Owner;
import cljzig.running.library.Callee;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What surrounds the call of a function whose memory is in a region: its handles join one region,
 * the call is given that, and a handle that it returns is tied to what it points into.
 *
 * @param call takes the arguments and then, if {@code lends}, the word of {@code loan.zig}
 * @param globals null unless the function may store a pointer in a variable
 */
record RegionCall(
    MethodHandle call,
    CallPlan plan,
    boolean lends,
    @Nullable RegionMember globals,
    Callee callee) {
  private static final Long NO_REGION = 0L;
  private static final int UNCOPIED_SHIFT = 48;

  /** The usual call: a method of one handle that is in a region, and points into no other. */
  @Nullable Object invoke(@Nullable Object[] arguments) throws Throwable {
    RegionMember only = globals == null ? plan.onlyResident(arguments) : null;
    if (only == null || !only.parents().isEmpty()) {
      return invokeFully(arguments);
    }
    boolean due = false;
    only.enter();
    try {
      NativeRegion memory = only.region().memory();
      if (only.isClosed() || (memory == null && plan.needsMemory())) {
        return invokeFully(arguments);
      }
      try {
        return run(arguments, memory);
      } finally {
        only.closeIfEnded();
        due = end(only);
      }
    } finally {
      only.leave();
      collectIf(due, only);
    }
  }

  private @Nullable Object invokeFully(@Nullable Object[] arguments) throws Throwable {
    List<RegionMember> given = new ArrayList<>();
    for (CallPlan.Given argument : plan.handlesIn(arguments)) {
      // Nothing tells when a bare handle is dropped, so it joins a region only if it must.
      boolean joins = argument.handle().owner() != null || plan.needsMemory() || plan.takesTurns();
      RegionMember resident =
          joins
              ? RegionMember.of(argument.handle(), argument.shape())
              : RegionMember.find(argument.handle());
      if (resident != null && !given.contains(resident)) {
        given.add(resident);
      }
    }
    List<RegionMember> turns = plan.takesTurns() ? takeTurns(given) : List.of();
    try {
      return invokeWith(given, arguments);
    } finally {
      turns.forEach(resident -> resident.turn.unlock());
    }
  }

  /** In one order for all threads. An iterator waits for what it goes through. */
  private static List<RegionMember> takeTurns(List<RegionMember> given) {
    List<RegionMember> turns = HandleDependencies.withAncestors(given, Integer.MAX_VALUE);
    turns.sort(Comparator.comparingLong(resident -> resident.id));
    turns.forEach(resident -> resident.turn.lock());
    return turns;
  }

  private @Nullable Object invokeWith(List<RegionMember> given, @Nullable Object[] arguments)
      throws Throwable {
    List<RegionMember> entered = new ArrayList<>(given);
    if (globals != null) {
      entered.add(globals);
    }
    if (entered.isEmpty()) {
      synchronized (Region.GRAPH) {
        entered.add(new RegionMember(RegionMember.Role.CALL, null, List.of(), new Region()));
      }
    }
    RegionMember first = entered.getFirst();
    boolean due = false;
    entered.forEach(RegionMember::enter);
    try {
      if (given.stream().anyMatch(RegionMember::isClosed)) {
        throw refusal("handle-closed", "has been closed, or points into one that has");
      }
      if (given.stream().anyMatch(RegionMember::isStale)) {
        throw refusal("stale-handle", "points into memory that another handle has since freed");
      }
      NativeRegion memory = unite(entered, given);
      long serial = memory == null ? 0 : memory.serial();
      try {
        return plan.eachHandleOf(run(arguments, memory), it -> admit(it, given, first, serial));
      } finally {
        given.forEach(RegionMember::closeIfEnded);
        given.forEach(RegionMember::noteRetired);
        due = end(first);
      }
    } finally {
      if (first.role == RegionMember.Role.CALL) {
        first.dispose(() -> {});
      }
      entered.forEach(RegionMember::leave);
      collectIf(due, first);
    }
  }

  private @Nullable NativeRegion unite(List<RegionMember> entered, List<RegionMember> given) {
    RegionMember first = entered.getFirst();
    synchronized (Region.GRAPH) {
      entered.forEach(resident -> first.region().merge(resident.region()));
      if (given.size() > 1) {
        List<RegionMember> all = HandleDependencies.withAncestors(given, 16);
        all.forEach(resident -> all.forEach(resident::meet));
      }
      return plan.needsMemory() ? first.region().allocated() : first.region().memory();
    }
  }

  private @Nullable Object run(@Nullable Object[] arguments, @Nullable NativeRegion memory)
      throws Throwable {
    Long word =
        memory == null || !lends
            ? NO_REGION
            : Long.valueOf(memory.address() | plan.uncopied(arguments) << UNCOPIED_SHIFT);
    return (Object) call.invokeExact((Object) word, arguments);
  }

  /** Puts a handle of the result in the call's region, and returns what stands for it. */
  private NativeHandle admit(
      NativeHandle handle, List<RegionMember> given, RegionMember first, long serial) {
    Shape shape = plan.shapeOf(handle);
    Owner owner = handle.owner();
    if (shape == null
        || RegionMember.find(handle) != null
        || (owner != null && !(handle instanceof OwnedHandle))) {
      return handle;
    }
    NativeRegion memory = first.region().memory();
    PointerTarget root = shape.value().at(handle.address());
    RegionMember.Role role =
        owner == null
            ? RegionMember.Role.VIEW
            : shape.hasDeinit() ? RegionMember.Role.RESOURCE : RegionMember.Role.VALUE;
    List<RegionMember> parents =
        given.isEmpty()
            ? List.of()
            : HandleDependencies.parentsOf(
                root, role, given, memory == null ? List.of() : memory.liveSince(serial));
    if (parents.isEmpty() && memory == null) {
      return handle;
    }
    NativeHandle result =
        owner == null && !parents.isEmpty() ? handle.ownedBy(new Owner(() -> {})) : handle;
    synchronized (Region.GRAPH) {
      RegionMember.Role found = result.owner() == null ? RegionMember.Role.BARE : role;
      RegionMember.admit(found, result.owner(), root, first.region()).tieTo(parents);
    }
    return result;
  }

  /** Returns whether a collection is due. The tracker is to see no garbage. */
  private boolean end(RegionMember resident) {
    NativeRegion memory = resident.region().memory();
    if (memory != null) {
      memory.endCall();
    }
    return plan.isTracked() || resident.region().isDue();
  }

  private void collectIf(boolean due, RegionMember resident) {
    if (due) {
      resident.region().collect(callee.name());
    }
  }

  private RuntimeException refusal(String code, String reason) {
    return Failure.of(code, "A handle that " + callee.name() + " was given " + reason + ".")
        .with("var", callee.name())
        .build();
  }
}
