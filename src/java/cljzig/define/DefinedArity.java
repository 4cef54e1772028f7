package cljzig.define;

import cljzig.build.ZigFunction;
import cljzig.call.Arity;
import cljzig.program.LiveFunction;
import clojure.lang.IPersistentMap;
import java.util.List;

/** One arity of a {@code defnz}, ready to call. */
sealed interface DefinedArity permits DefinedArity.Ordinary, Comptime {
  WrittenArity written();

  Arity arity();

  /** The value of {@code :clj-zig/info}. */
  IPersistentMap info();

  /** What it has in its namespace's program. */
  List<LiveFunction> live();

  List<ZigFunction> toBake();

  record Ordinary(WrittenArity written, LiveFunction function) implements DefinedArity {
    @Override
    public Arity arity() {
      return new Arity(
          written.signature().required(), written.signature().isVariadic(), function.handle());
    }

    @Override
    public IPersistentMap info() {
      return new LazyMap(new Info(function.placement())::full);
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
