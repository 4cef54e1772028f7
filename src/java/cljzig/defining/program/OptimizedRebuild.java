package cljzig.defining.program;

import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.building.artifact.Library;
import clojure.lang.ExceptionInfo;
import clojure.lang.RT;
import clojure.lang.Var;
import java.io.Writer;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** Builds in the background the optimised library that is to take a quick one's place. */
public final class OptimizedRebuild {
  private static final ExecutorService BUILDER =
      Executors.newSingleThreadExecutor(
          Thread.ofPlatform().name("clj-zig-optimizer").daemon().factory());

  private static final Set<OptimizedRebuild> PENDING = ConcurrentHashMap.newKeySet();

  private final Program program;
  private final LoadedFunction quick;
  private final FutureTask<@Nullable Void> task = new FutureTask<>(this::run, null);

  /** Also those that have been replaced, which someone may still call. */
  private final Set<LiveFunction> functions = Collections.newSetFromMap(new WeakHashMap<>());

  private OptimizedRebuild(Program program, LoadedFunction quick) {
    this.program = program;
    this.quick = quick;
  }

  /** Returns once no quick build is waiting for its swap. */
  public static void awaitAll() throws ExecutionException {
    while (!PENDING.isEmpty()) {
      for (OptimizedRebuild swap : List.copyOf(PENDING)) {
        try {
          swap.task.get();
        } catch (CancellationException _) {
          // A newer edit has a swap of its own.
        } catch (InterruptedException e) {
          throw Failure.interrupted("waiting for the optimised builds", e);
        } finally {
          if (swap.task.isDone()) {
            PENDING.remove(swap);
          }
        }
      }
    }
  }

  /**
   * Gives each new function of a quick library its swap, and cancels those that the program no
   * longer needs. The program's lock is held.
   */
  static void update(Program program, List<LiveFunction> arrived) {
    for (LiveFunction function : arrived) {
      if (function.placement().isQuick()) {
        of(program, function.placement()).functions.add(function);
      }
    }
    for (OptimizedRebuild swap : List.copyOf(PENDING)) {
      if (swap.program.equals(program) && !swap.isNeeded()) {
        PENDING.remove(swap);
        swap.task.cancel(true);
      }
    }
  }

  private static OptimizedRebuild of(Program program, LoadedFunction quick) {
    for (OptimizedRebuild swap : PENDING) {
      if (swap.program.equals(program) && swap.quick.isBeside(quick)) {
        return swap;
      }
    }
    OptimizedRebuild swap = new OptimizedRebuild(program, quick);
    PENDING.add(swap);
    BUILDER.execute(swap.task);
    return swap;
  }

  private boolean isNeeded() {
    return program.placements().anyMatch(quick::isBeside);
  }

  private void run() {
    try {
      LoadedFunction optimized = build();
      program.exclusively(() -> swapTo(optimized));
    } catch (ExceptionInfo e) {
      if (!task.isCancelled()) {
        Notices.say(
            quick.function().spec().qualifiedName()
                + " stays on its quick build, as the optimised one failed. "
                + e.getMessage());
      }
    } finally {
      PENDING.remove(this);
    }
  }

  /** Nobody is waiting, so its progress is not told. */
  private LoadedFunction build() {
    Var.pushThreadBindings(RT.map(RT.ERR, Writer.nullWriter()));
    try {
      return program.loader.optimize(quick);
    } finally {
      Var.popThreadBindings();
    }
  }

  private void swapTo(LoadedFunction optimized) {
    optimized.library().exports().forEach(export -> ErrorNumbering.join(optimized.beside(export)));
    LastingState.speedUp(optimized);
    for (LiveFunction function : List.copyOf(functions)) {
      LoadedFunction next = counterpart(function.placement(), optimized);
      if (!next.isQuick() && quick.isBeside(function.placement())) {
        function.moveTo(next, function.bind(next));
      }
    }
    program.spare.replaceAll((_, ahead) -> counterpart(ahead, optimized));
    // Under the lock, so that no function joins a swap that is over.
    PENDING.remove(this);
  }

  private LoadedFunction counterpart(LoadedFunction placement, LoadedFunction optimized) {
    for (Library.Export export : optimized.library().exports()) {
      if (quick.isBeside(placement) && export.function().key().equals(placement.function().key())) {
        return optimized.beside(export.as(placement.function()));
      }
    }
    return placement;
  }
}
