package cljzig.running.region;

import cljzig.running.handle.NativeHandle;
import cljzig.running.handle.OwnedHandle;
import cljzig.running.handle.Owner;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A handle in a region, or all the handles that have one {@link Owner}. It is destroyed only after
 * those that point into it. Fields that are not volatile are guarded by {@link Region#GRAPH}.
 */
final class RegionMember implements Owner.Keeper {
  /** Those that only the library frees, by address. */
  private static final Map<Long, RegionMember> BARE = new ConcurrentHashMap<>();

  private static final AtomicLong IDS = new AtomicLong();

  /** How many pointers a close looks at, before it leaves the question to a collection. */
  private static final int PATIENCE = 1024;

  enum Role {
    /** Its close runs code, and frees what it holds. */
    RESOURCE,
    /** It has only its own bytes, and ends with what it points into. */
    VALUE,
    /** A pointer into others, which ends with them, or when Clojure drops it. */
    VIEW,
    /** It ends when the library frees it. */
    BARE,
    /** It stands for what a call has, until the call ends. */
    CALL,
    /** It stands for the variables of a function, which cannot be read. */
    GLOBALS
  }

  final Role role;
  final long id = IDS.incrementAndGet();
  final ReentrantLock turn = new ReentrantLock(true);

  private final AtomicInteger calls = new AtomicInteger();
  private final WeakReference<@Nullable Owner> owner;
  private volatile List<PointerTarget> roots;
  private volatile Region region;
  private volatile boolean closed;
  private boolean knowsWhole = true;
  private @Nullable Runnable destructor;

  /** What it has pointed into since it was made, and the reverse. */
  private volatile List<RegionMember> parents = List.of();

  private final Set<RegionMember> children = new HashSet<>(0);

  /** Those that it has met in a call. Either may have been given a pointer into the other. */
  private final Set<RegionMember> met = new HashSet<>(0);

  /** Of those, the ones that it is waiting for since its close. */
  private final Set<RegionMember> holders = new HashSet<>(0);

  /** The region's count of freed blocks when it was last known to point to none; -1 if never. */
  private long retiredSeen = -1;

  /** The caller holds {@link Region#GRAPH}. */
  RegionMember(Role role, @Nullable Owner owner, List<PointerTarget> roots, Region region) {
    this.role = role;
    this.owner = new WeakReference<>(owner);
    this.roots = roots;
    this.region = region;
    region.add(this);
  }

  /** Null if it has been in no region. */
  static @Nullable RegionMember find(NativeHandle handle) {
    Owner owner = handle.owner();
    if (owner != null) {
      return (RegionMember) owner.keeper();
    }
    return BARE.isEmpty() ? null : BARE.get(handle.address());
  }

  /** Gives a region of its own to a handle that has none. Null if it is closed. */
  static @Nullable RegionMember of(NativeHandle handle, Shape shape) {
    RegionMember known = find(handle);
    if (known != null) {
      known.addRoot(shape.value().at(handle.address()));
      return known;
    }
    Owner owner = handle.owner();
    if (owner != null && !owner.hold()) {
      return null;
    }
    try {
      synchronized (Region.GRAPH) {
        return Objects.requireNonNullElseGet(
            find(handle), () -> admit(handle, shape, new Region()));
      }
    } finally {
      if (owner != null) {
        owner.release();
      }
    }
  }

  /** The caller holds {@link Region#GRAPH}. */
  static RegionMember admit(NativeHandle handle, Shape shape, Region region) {
    Owner owner = handle.owner();
    Role role = owner == null ? Role.BARE : shape.hasDeinit() ? Role.RESOURCE : Role.VALUE;
    RegionMember resident = admit(role, owner, shape.value().at(handle.address()), region);
    resident.knowsWhole = handle instanceof OwnedHandle && shape.value().step() != 0;
    return resident;
  }

  /** The caller holds {@link Region#GRAPH}. */
  static RegionMember admit(Role role, @Nullable Owner owner, PointerTarget root, Region region) {
    RegionMember resident = new RegionMember(role, owner, List.of(root), region);
    if (owner == null) {
      BARE.put(root.address(), resident);
      RegionService.WATCH.call(root.address());
    } else {
      owner.keepBy(resident);
    }
    return resident;
  }

  Region region() {
    return region;
  }

  List<PointerTarget> roots() {
    return roots;
  }

  List<RegionMember> parents() {
    return parents;
  }

  boolean standsForGlobals() {
    return role == Role.GLOBALS;
  }

  boolean isInCall() {
    return calls.get() > 0;
  }

  boolean isClosed() {
    return closed;
  }

  boolean contains(long pointer) {
    for (PointerTarget root : roots) {
      if (root.contains(pointer)) {
        return true;
      }
    }
    return false;
  }

  void enter() {
    calls.incrementAndGet();
    region.awaitCollection();
  }

  void leave() {
    if (role == Role.BARE && !closed && wasFreed()) {
      dispose(() -> BARE.remove(roots.getFirst().address(), this));
    }
    if (calls.decrementAndGet() == 0 && closed) {
      finishIfDone();
    }
  }

  /** Closes a handle that a call has deinitialised or freed, so that nothing uses it again. */
  void closeIfEnded() {
    NativeRegion memory = region.memory();
    if (role == Role.RESOURCE && memory != null && memory.retired() != retiredSeen) {
      noteRetired();
      PointerTarget root = roots.getFirst();
      if (Allocation.stateAt(root.address()) == Allocation.State.FREED || root.isPoisoned()) {
        close();
      }
    }
  }

  void moveTo(Region other) {
    region = other;
    retiredSeen = -1;
  }

  /** The caller holds {@link Region#GRAPH}. */
  void tieTo(List<RegionMember> pointedInto) {
    parents = List.copyOf(pointedInto);
    parents.forEach(parent -> parent.children.add(this));
    noteRetired();
  }

  /** The caller holds {@link Region#GRAPH}. */
  @SuppressWarnings("ReferenceEquality")
  void meet(RegionMember other) {
    if (other != this && role != Role.VIEW && other.role != Role.VIEW) {
      met.add(other);
    }
  }

  /** Whether it is one that follows others, and points to memory that they have since freed. */
  boolean isStale() {
    NativeRegion memory = region.memory();
    if (parents.isEmpty() || role == Role.RESOURCE || memory == null) {
      return false;
    }
    long count = retiredSeen < 0 ? Long.MAX_VALUE : memory.retired() - retiredSeen;
    if (count == 0) {
      return false;
    }
    List<PointerTarget> targets = new ArrayList<>(roots);
    targets.addAll(ReachableMemory.of(roots, PATIENCE, roots::contains).targets());
    for (Allocation freed : memory.freed(count)) {
      for (PointerTarget target : targets) {
        if (target.kind() != PointerTarget.Kind.ALLOCATOR && freed.contains(target.address())) {
          return true;
        }
      }
    }
    noteRetired();
    return false;
  }

  /** What its own calls free, it knows of. */
  void noteRetired() {
    NativeRegion memory = region.memory();
    retiredSeen = memory == null ? 0 : memory.retired();
  }

  @Override
  public void dispose(Runnable destroy) {
    List<RegionMember> followers;
    List<RegionMember> acquaintances;
    synchronized (Region.GRAPH) {
      if (closed) {
        return;
      }
      calls.incrementAndGet();
      closed = true;
      destructor = destroy;
      followers = children.stream().filter(child -> child.role != Role.RESOURCE).toList();
      acquaintances = role == Role.BARE ? List.of() : List.copyOf(met);
    }
    try {
      region.awaitCollection();
      followers.forEach(RegionMember::close);
      awaitHolders(acquaintances);
    } finally {
      leave();
    }
  }

  /** Ends the waits that a whole look shows to be needless. No call is running. */
  void dropUnusedTies() {
    List<RegionMember> waiting;
    synchronized (Region.GRAPH) {
      if (role == Role.VIEW && owner.get() == null && !closed) {
        closed = true;
        destructor = () -> {};
      }
      waiting = met.stream().filter(other -> other.holders.contains(this)).toList();
    }
    if (waiting.isEmpty()) {
      return;
    }
    long[] pointers =
        HandleDependencies.pointers(
            ReachableMemory.of(roots, ReachableMemory.ALL, PointerTarget::isReadable));
    for (RegionMember other : waiting) {
      if (!HandleDependencies.anyInto(pointers, other, List.of(this))) {
        synchronized (Region.GRAPH) {
          other.holders.remove(this);
        }
      }
    }
  }

  /** Destroys it if it is closed and nothing needs it, and then those that waited for it. */
  void finishIfDone() {
    RuntimeException failure = null;
    Deque<RegionMember> next = new ArrayDeque<>(List.of(this));
    for (RegionMember resident = next.poll(); resident != null; resident = next.poll()) {
      try {
        resident.finish(next);
      } catch (RuntimeException e) {
        failure = failure == null ? e : failure;
      }
    }
    if (failure != null) {
      throw failure;
    }
  }

  private void finish(Deque<RegionMember> waiting) {
    Runnable destroy;
    synchronized (Region.GRAPH) {
      destroy = destructor;
      if (destroy == null || isInCall() || !children.isEmpty() || !holders.isEmpty()) {
        return;
      }
      destructor = null;
    }
    enter();
    try {
      destroy.run();
    } finally {
      boolean due;
      synchronized (Region.GRAPH) {
        parents.forEach(parent -> parent.children.remove(this));
        waiting.addAll(parents);
        for (RegionMember other : met) {
          other.met.remove(this);
          if (other.holders.remove(this)) {
            waiting.add(other);
          }
        }
        parents = List.of();
        met.clear();
        region.remove(this);
        due = region.isDue();
      }
      if (due) {
        region.collect(null);
      }
    }
  }

  /** One that is closed too is not waited for, so that two never wait for each other. */
  private void awaitHolders(List<RegionMember> acquaintances) {
    for (RegionMember other : acquaintances) {
      other.enter();
      try {
        if (!other.closed && other.mayHold(this)) {
          synchronized (Region.GRAPH) {
            if (!other.closed && !other.isBelow(this) && !isBelow(other)) {
              holders.add(other);
            }
          }
        }
      } finally {
        other.leave();
      }
    }
  }

  private boolean mayHold(RegionMember other) {
    if (calls.get() > 1) {
      return true;
    }
    ReachableMemory reach = ReachableMemory.of(roots, PATIENCE, PointerTarget::isReadable);
    return !reach.complete()
        || HandleDependencies.anyInto(HandleDependencies.pointers(reach), other, List.of(this));
  }

  private boolean isBelow(RegionMember other) {
    return HandleDependencies.withAncestors(List.of(this), Integer.MAX_VALUE).contains(other);
  }

  private void close() {
    Owner present = owner.get();
    if (present != null) {
      present.close();
    } else {
      dispose(() -> {});
    }
  }

  private boolean wasFreed() {
    Allocation.State state = Allocation.stateAt(roots.getFirst().address());
    return state == null || state == Allocation.State.FREED;
  }

  /** Parts of a value share its owner, and a call may be given one before any has had the whole. */
  private void addRoot(PointerTarget root) {
    synchronized (Region.GRAPH) {
      if (!knowsWhole && !roots.contains(root)) {
        roots = Stream.concat(roots.stream(), Stream.of(root)).toList();
      }
    }
  }
}
