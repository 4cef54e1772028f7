package cljzig.define;

import cljzig.call.Arity;
import clojure.lang.IPersistentMap;
import java.util.List;

/** One arity of a {@code defnz}, ready to call. */
sealed interface Built permits Built.Ordinary, Comptime {
  static Built of(Draft draft, boolean afresh) {
    return draft.comptime().isEmpty()
        ? new Ordinary(draft, draft.load(draft.spec(), draft.body(), afresh))
        : new Comptime(draft, afresh);
  }

  Draft draft();

  Arity arity();

  /** The value of {@code :clj-zig/info}. */
  IPersistentMap info();

  /** What baking this builds. */
  List<Plan> plans();

  record Ordinary(Draft draft, Pipeline.Loaded loaded) implements Built {
    @Override
    public Arity arity() {
      return new Arity(
          draft.signature().required(), draft.signature().isVariadic(), loaded.handle());
    }

    @Override
    public IPersistentMap info() {
      return loaded.artifact().info();
    }

    @Override
    public List<Plan> plans() {
      return List.of(loaded.artifact().plan().refreshed());
    }
  }
}
