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
final class Resident implements Owner.Keeper {
  /** Those that only the library frees, by address. */
  private static final Map<Long, Resident> BARE = new ConcurrentHashMap<>();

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
  private volatile List<Target> roots;
  private volatile Region region;
  private volatile boolean closed;
  private boolean knowsWhole = true;
  private @Nullable Runnable destructor;

  /** What it has pointed into since it was made, and the reverse. */
  private volatile List<Resident> parents = List.of();

  private final Set<Resident> children = new HashSet<>(0);

  /** Those that it has met in a call. Either may have been given a pointer into the other. */
  private final Set<Resident> met = new HashSet<>(0);

  /** Of those, the ones that it is waiting for since its close. */
  private final Set<Resident> holders = new HashSet<>(0);

  /** The region's count of freed blocks when it was last known to point to none; -1 if never. */
  private long retiredSeen = -1;

  /** The caller holds {@link Region#GRAPH}. */
  Resident(Role role, @Nullable Owner owner, List<Target> roots, Region region) {
    this.role = role;
    this.owner = new WeakReference<>(owner);
    this.roots = roots;
    this.region = region;
    region.add(this);
  }

  /** Null if it has been in no region. */
  static @Nullable Resident find(NativeHandle handle) {
    Owner owner = handle.owner();
    if (owner != null) {
      return (Resident) owner.keeper();
    }
    return BARE.isEmpty() ? null : BARE.get(handle.address());
  }

  /** Gives a region of its own to a handle that has none. Null if it is closed. */
  static @Nullable Resident of(NativeHandle handle, Shape shape) {
    Resident known = find(handle);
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
  static Resident admit(NativeHandle handle, Shape shape, Region region) {
    Owner owner = handle.owner();
    Role role = owner == null ? Role.BARE : shape.hasDeinit() ? Role.RESOURCE : Role.VALUE;
    Resident resident = admit(role, owner, shape.value().at(handle.address()), region);
    resident.knowsWhole = handle instanceof OwnedHandle && shape.value().step() != 0;
    return resident;
  }

  /** The caller holds {@link Region#GRAPH}. */
  static Resident admit(Role role, @Nullable Owner owner, Target root, Region region) {
    Resident resident = new Resident(role, owner, List.of(root), region);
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

  List<Target> roots() {
    return roots;
  }

  List<Resident> parents() {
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
    for (Target root : roots) {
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
      Target root = roots.getFirst();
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
  void tieTo(List<Resident> pointedInto) {
    parents = List.copyOf(pointedInto);
    parents.forEach(parent -> parent.children.add(this));
    noteRetired();
  }

  /** The caller holds {@link Region#GRAPH}. */
  @SuppressWarnings("ReferenceEquality")
  void meet(Resident other) {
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
    List<Target> targets = new ArrayList<>(roots);
    targets.addAll(Reach.of(roots, PATIENCE, roots::contains).targets());
    for (Allocation freed : memory.freed(count)) {
      for (Target target : targets) {
        if (target.kind() != Target.Kind.ALLOCATOR && freed.contains(target.address())) {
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
    List<Resident> followers;
    List<Resident> acquaintances;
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
      followers.forEach(Resident::close);
      awaitHolders(acquaintances);
    } finally {
      leave();
    }
  }

  /** Ends the waits that a whole look shows to be needless. No call is running. */
  void dropUnusedTies() {
    List<Resident> waiting;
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
    long[] pointers = Ties.pointers(Reach.of(roots, Reach.ALL, Target::isReadable));
    for (Resident other : waiting) {
      if (!Ties.anyInto(pointers, other, List.of(this))) {
        synchronized (Region.GRAPH) {
          other.holders.remove(this);
        }
      }
    }
  }

  /** Destroys it if it is closed and nothing needs it, and then those that waited for it. */
  void finishIfDone() {
    RuntimeException failure = null;
    Deque<Resident> next = new ArrayDeque<>(List.of(this));
    for (Resident resident = next.poll(); resident != null; resident = next.poll()) {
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

  private void finish(Deque<Resident> waiting) {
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
        for (Resident other : met) {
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
  private void awaitHolders(List<Resident> acquaintances) {
    for (Resident other : acquaintances) {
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

  private boolean mayHold(Resident other) {
    if (calls.get() > 1) {
      return true;
    }
    Reach reach = Reach.of(roots, PATIENCE, Target::isReadable);
    return !reach.complete() || Ties.anyInto(Ties.pointers(reach), other, List.of(this));
  }

  private boolean isBelow(Resident other) {
    return Ties.withAncestors(List.of(this), Integer.MAX_VALUE).contains(other);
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
  private void addRoot(Target root) {
    synchronized (Region.GRAPH) {
      if (!knowsWhole && !roots.contains(root)) {
        roots = Stream.concat(roots.stream(), Stream.of(root)).toList();
      }
    }
  }
}
