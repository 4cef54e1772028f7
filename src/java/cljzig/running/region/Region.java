package cljzig.running.region;

import cljzig.base.host.Notices;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Some handles that have met in calls, and so may share memory, with all that was allocated or
 * copied in those calls. Between calls, what they no longer reach is released.
 */
final class Region {
  /** Guards the residents of every region, and the ties between them. */
  static final Object GRAPH = new Object();

  private static final long LEAST_BUDGET = 256 * 1024;

  /** About what a resident or a block costs, to keep and to look at. */
  private static final int OVERHEAD = 256;

  private static final long NOTICEABLE = 64L << 20;

  private final Set<RegionMember> residents = new LinkedHashSet<>();

  /** Null until something is to be allocated, and after the last resident has gone. */
  private volatile @Nullable NativeRegion memory;

  private volatile boolean collecting;
  private final AtomicLong budget = new AtomicLong(LEAST_BUDGET);
  private boolean noticed;

  /** The caller holds {@link #GRAPH}. */
  void add(RegionMember resident) {
    residents.add(resident);
    budget.addAndGet(-OVERHEAD);
  }

  /** The caller holds {@link #GRAPH}. */
  void remove(RegionMember resident) {
    residents.remove(resident);
    NativeRegion last = memory;
    if (residents.isEmpty() && last != null) {
      memory = null;
      last.destroy();
    }
  }

  /** Makes one of the two. The caller holds {@link #GRAPH}, and is in a call with both. */
  @SuppressWarnings("ReferenceEquality")
  void merge(Region other) {
    if (other == this) {
      return;
    }
    if (other.residents.size() > residents.size()) {
      other.merge(this);
      return;
    }
    NativeRegion theirs = other.memory;
    NativeRegion ours = memory;
    if (ours == null) {
      memory = theirs;
    } else if (theirs != null) {
      ours.absorb(theirs);
    }
    noticed |= other.noticed;
    for (RegionMember resident : other.residents) {
      resident.moveTo(this);
      add(resident);
    }
    other.residents.clear();
  }

  @Nullable NativeRegion memory() {
    return memory;
  }

  /** The caller holds {@link #GRAPH}. */
  NativeRegion allocated() {
    NativeRegion present = Objects.requireNonNullElseGet(memory, NativeRegion::create);
    memory = present;
    return present;
  }

  /** A call that has been counted waits here, and no other collection will then begin. */
  void awaitCollection() {
    if (collecting) {
      synchronized (this) {
        assert !collecting;
      }
    }
  }

  /** The caller is in a call. */
  boolean isDue() {
    NativeRegion present = memory;
    return (present == null ? 0 : present.debt()) > budget.get();
  }

  /** Does nothing while a call is running. {@code caller} is the function that ran last. */
  void collect(@Nullable Symbol caller) {
    List<RegionMember> all;
    synchronized (this) {
      collecting = true;
      try {
        synchronized (GRAPH) {
          all = List.copyOf(residents);
        }
        if (all.isEmpty() || all.stream().anyMatch(RegionMember::isInCall)) {
          budget.addAndGet(Math.max(LEAST_BUDGET / 16, (long) all.size() * OVERHEAD));
          return;
        }
        all.forEach(RegionMember::dropUnusedTies);
        long work = sweep(all, caller);
        budget.set(Math.max(LEAST_BUDGET, work + all.size() * (long) OVERHEAD / 2));
      } finally {
        collecting = false;
      }
    }
    all.forEach(RegionMember::finishIfDone);
  }

  /** Returns about how many bytes it had to look at. */
  private long sweep(List<RegionMember> all, @Nullable Symbol caller) {
    NativeRegion present = memory;
    if (present == null) {
      return 0;
    }
    List<Allocation> live = present.liveSince(0);
    List<Allocation> freed = present.freed(Long.MAX_VALUE);
    if (all.stream().noneMatch(RegionMember::standsForGlobals)) {
      List<Allocation> blocks = new ArrayList<>(live);
      blocks.addAll(freed);
      Marking marking = new Marking(blocks);
      if (marking.markFrom(all.stream().flatMap(resident -> resident.roots().stream()).toList())) {
        present.sweep(marking.unmarked());
        return marking.work();
      }
    }
    present.sweep(freed);
    present.shareCopies();
    noticeGrowth(live, caller);
    return (long) live.size() * OVERHEAD;
  }

  private void noticeGrowth(List<Allocation> kept, @Nullable Symbol caller) {
    long bytes = 0;
    for (Allocation block : kept) {
      bytes += OVERHEAD / 2 + (block.state() == Allocation.State.COPY ? block.size() : 0);
    }
    if (bytes > NOTICEABLE && caller != null && !noticed) {
      noticed = true;
      Notices.say(
          ("%d MB are kept for %s and the functions that share its handles, since a global or C"
                  + " code may point to them. List those that keep no argument under :borrows.")
              .formatted(bytes >> 20, caller));
    }
  }
}
