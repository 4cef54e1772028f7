package bench;

import clojure.java.api.Clojure;
import clojure.lang.IFn;
import clojure.lang.RT;
import clojure.lang.Symbol;

/** The Clojure side of the benchmarks. */
final class Clj {
  private Clj() {}

  /** The value of a Var, after loading its namespace. */
  static IFn fn(String name) {
    return (IFn)
        Clojure.var("clojure.core", "deref")
            .invoke(RT.var("clojure.core", "requiring-resolve").invoke(Symbol.intern(name)));
  }

  static IFn caller(String name) {
    return (IFn) fn("bench.ours/callers").invoke(name);
  }
}
