package cljzig.defining.program;

import cljzig.base.data.Failure;
import cljzig.base.host.Interactive;
import cljzig.building.artifact.ZigFunction;
import clojure.lang.Namespace;
import clojure.lang.Symbol;
import clojure.lang.Util;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The functions of one namespace, which the user means as one Zig program. They are cut into as
 * many libraries as keeps edits quick. Those that share a global are in the same one, unless the
 * global is lasting.
 */
public final class Program {
  private static final Map<Symbol, Program> ALL = new ConcurrentHashMap<>();

  /** What a definition may do to get its library. */
  public enum Mode {
    USUAL,
    /** Compile, even if there is a cached or baked library. */
    AFRESH,
    /** Build it alone and disturb nothing, since the program is in the middle of a call. */
    LATE,
    /** Build it again for this machine, with the errors that others have met since. */
    CATCH_UP
  }

  /** Says which function could not be had. The cause is what the user is to see. */
  @SuppressWarnings("serial")
  public static final class Unbuilt extends RuntimeException {
    private final transient ZigFunction function;

    private Unbuilt(ZigFunction function, Throwable cause) {
      super(null, cause, false, false);
      this.function = function;
    }

    static <T> T blaming(ZigFunction function, Supplier<T> step) {
      try {
        return step.get();
      } catch (RuntimeException | LinkageError | StackOverflowError e) {
        throw new Unbuilt(function, e);
      }
    }

    public ZigFunction function() {
      return function;
    }
  }

  private final WeakReference<Namespace> namespace;
  private final ReentrantLock lock = new ReentrantLock();

  final Set<LiveFunction> live = new LinkedHashSet<>();

  /** Built with an earlier function, for a form that has not been evaluated yet. */
  final Map<ZigFunction.Key, LoadedFunction> spare = new LinkedHashMap<>();

  /** Whether its libraries get lasting globals. They do from its first interactive change on. */
  boolean keepsState;

  final LastingState state = new LastingState();
  BakedMatch.@Nullable Found lastBaked;

  final Loader loader;
  final StateNotices notices = new StateNotices();

  private Program(@Nullable Namespace namespace) {
    this.namespace = new WeakReference<>(namespace);
    loader = new Loader(state, namespace != null);
  }

  /** A namespace that is removed and made again starts a new program. */
  @SuppressWarnings("ReferenceEquality")
  public static Program of(Symbol name) {
    Namespace namespace = Namespace.find(name);
    Program known = ALL.get(name);
    if (known != null && known.namespace.get() == namespace) {
      return known;
    }
    ALL.entrySet()
        .removeIf(entry -> entry.getValue().namespace.get() != Namespace.find(entry.getKey()));
    return ALL.computeIfAbsent(name, _ -> new Program(namespace));
  }

  /**
   * Puts functions in the place of others: all of them, or none if it throws {@link Unbuilt}.
   *
   * @param expected those that are likely to be defined next; it is asked only if there is a
   *     library to find
   * @return one for each that is wanted
   */
  public List<LiveFunction> define(
      List<ZigFunction> wanted,
      List<LiveFunction> replaced,
      Supplier<List<ZigFunction>> expected,
      Mode mode) {
    List<LiveFunction> defined = new ArrayList<>();
    exclusively(
        () ->
            defined.addAll(
                new LibraryPlanner(this, wanted, replaced, expected, mode)
                    .placeAll()
                    .replace(replaced)));
    informOthers(wanted);
    return defined;
  }

  /** Gives live functions new code under their callers, all or none, as {@link #define} does. */
  public void update(Map<LiveFunction, ZigFunction> changes) {
    move(changes, Mode.USUAL);
    informOthers(changes.values());
  }

  /** A library for the function alone, which is part of no namespace's program. */
  public static LoadedFunction standingAlone(ZigFunction function) {
    try {
      Program own = new Program(null);
      LoadedFunction placement =
          new LibraryPlanner(own, List.of(function), List.of(), List::of, Mode.LATE)
              .placeAll()
              .wanted()
              .getFirst();
      own.notices.standsAlone(placement);
      return placement;
    } catch (Unbuilt e) {
      throw Util.sneakyThrow(e.getCause());
    }
  }

  /** Takes out functions that have no successors. Whoever still holds one can call it. */
  public void retire(List<LiveFunction> functions) {
    define(List.of(), functions, List::of, Mode.USUAL);
  }

  /** Starts all its variables again. */
  public void resetState() {
    exclusively(new StateReset(this)::run);
  }

  /** Where its functions are, and those that were built ahead. */
  Stream<LoadedFunction> placements() {
    return Stream.concat(live.stream().map(LiveFunction::placement), spare.values().stream());
  }

  void exclusively(Runnable change) {
    try {
      lock.lockInterruptibly();
    } catch (InterruptedException e) {
      throw Failure.interrupted("waiting for a build", e);
    }
    try {
      keepsState |= Interactive.isOn();
      change.run();
    } finally {
      lock.unlock();
    }
  }

  /** With no lock held, as this may lead to any other namespace. */
  private static void informOthers(Collection<ZigFunction> built) {
    if (built.stream().anyMatch(ZigFunction::hasHandles)) {
      Map<Symbol, List<LiveFunction>> byNamespace = new HashMap<>();
      for (LiveFunction function : ErrorNumbering.takeOutdated()) {
        byNamespace
            .computeIfAbsent(
                function.placement().function().spec().namespace(), _ -> new ArrayList<>())
            .add(function);
      }
      byNamespace.forEach((name, outdated) -> of(name).catchUp(outdated));
    }
  }

  private void catchUp(List<LiveFunction> outdated) {
    Map<LiveFunction, ZigFunction> moving = new LinkedHashMap<>();
    outdated.forEach(function -> moving.put(function, function.placement().function()));
    moving.values().removeIf(function -> function.missing() != null);
    try {
      move(moving, Mode.CATCH_UP);
    } catch (Unbuilt _) {
      // They stay as they are, and refuse a handle that may hold an error which they cannot name.
    }
  }

  private void move(Map<LiveFunction, ZigFunction> to, Mode mode) {
    exclusively(
        () -> {
          List<LiveFunction> moving = to.keySet().stream().filter(live::contains).toList();
          new LibraryPlanner(this, moving.stream().map(to::get).toList(), moving, List::of, mode)
              .placeAll()
              .update(moving);
        });
  }
}
