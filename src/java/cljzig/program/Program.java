package cljzig.program;

import cljzig.build.ZigFunction;
import cljzig.contract.Failure;
import clojure.lang.Namespace;
import clojure.lang.Symbol;
import clojure.lang.Util;
import java.lang.ref.WeakReference;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The functions of one namespace, which the user means as one Zig program. They are cut into as
 * many libraries as keeps edits quick, but those that share a global are always in the same one.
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

    Unbuilt(ZigFunction function, Throwable cause) {
      super(null, cause, false, false);
      this.function = function;
    }

    public ZigFunction function() {
      return function;
    }
  }

  private final WeakReference<Namespace> namespace;
  private final ReentrantLock lock = new ReentrantLock();

  final Set<LiveFunction> live = new LinkedHashSet<>();

  /** Built with an earlier function, for a form that has not been evaluated yet. */
  final Map<ZigFunction.Key, Placement> spare = new LinkedHashMap<>();

  final Loader loader;
  final StateNotices notices = new StateNotices();

  private Program(@Nullable Namespace namespace) {
    this.namespace = new WeakReference<>(namespace);
    loader = new Loader(namespace != null);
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
    List<LiveFunction> defined;
    lock();
    try {
      defined = new Changeover(this, wanted, replaced, expected, mode).run();
    } finally {
      lock.unlock();
    }
    // With no lock held, as this may lead to any other namespace.
    if (wanted.stream().anyMatch(ZigFunction::hasHandles)) {
      ErrorAgreement.takeOutdated().stream()
          .collect(
              Collectors.groupingBy(function -> function.placement().function().spec().namespace()))
          .forEach((name, outdated) -> of(name).catchUp(outdated));
    }
    return defined;
  }

  /** A library for the function alone, which is part of no namespace's program. */
  public static Placement standingAlone(ZigFunction function) {
    try {
      return new Changeover(new Program(null), List.of(function), List.of(), List::of, Mode.LATE)
          .placeAll()
          .getFirst();
    } catch (Unbuilt e) {
      throw Util.sneakyThrow(e.getCause());
    }
  }

  /** Takes out functions that have no successors. Whoever still holds one can call it. */
  public void retire(List<LiveFunction> functions) {
    define(List.of(), functions, List::of, Mode.USUAL);
  }

  private void catchUp(List<LiveFunction> outdated) {
    lock();
    try {
      List<LiveFunction> moving =
          outdated.stream()
              .filter(
                  function ->
                      live.contains(function) && function.placement().function().missing() == null)
              .toList();
      List<ZigFunction> functions =
          moving.stream().map(function -> function.placement().function()).toList();
      new Changeover(this, functions, moving, List::of, Mode.CATCH_UP).runInPlace();
    } catch (Unbuilt _) {
      // They stay as they are, and refuse a handle that may hold an error which they cannot name.
    } finally {
      lock.unlock();
    }
  }

  private void lock() {
    try {
      lock.lockInterruptibly();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw Failure.of("interrupted", "Interrupted while waiting for a build.")
          .explaining(e)
          .build();
    }
  }
}
