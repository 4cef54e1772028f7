package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.program.LiveFunction;
import cljzig.defining.program.LoadedFunction;
import cljzig.running.call.Arity;
import clojure.lang.IPersistentMap;
import java.util.List;

/** One arity of a {@code defnz}, ready to call. */
sealed interface DefinedArity permits DefinedArity.Ordinary, DeferredArity, Comptime {
  WrittenArity written();

  /** With the text of its file as it was last read, which a refresh may have done. */
  default WrittenArity asItRuns() {
    return written();
  }

  Arity arity();

  /** The value of {@code :clj-zig/info}. */
  IPersistentMap info();

  /** What it has in its namespace's program. */
  List<LiveFunction> live();

  /** Runs {@code listener} whenever {@link #info} has changed. */
  default void onMove(Runnable listener) {
    for (LiveFunction function : live()) {
      function.onMove(listener);
    }
  }

  List<ZigFunction> toBake();

  record Ordinary(WrittenArity written, LiveFunction function) implements DefinedArity {
    @Override
    public WrittenArity asItRuns() {
      return written.with(function.placement().function().written());
    }

    @Override
    public Arity arity() {
      return new Arity(
          written.signature().required(), written.signature().isVariadic(), function.handle());
    }

    @Override
    public IPersistentMap info() {
      LoadedFunction placement = function.placement();
      Object tier =
          function.isInteractive()
              ? Data.keyword(placement.isQuick() ? "quick" : "optimized")
              : null;
      return new LazyMap(() -> Data.assoc(new FunctionInfo(placement).full(), "tier", tier));
    }

    @Override
    public List<LiveFunction> live() {
      return List.of(function);
    }

    @Override
    public List<ZigFunction> toBake() {
      return List.of(function.placement().function());
    }
  }
}
