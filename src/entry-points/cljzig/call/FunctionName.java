package cljzig.call;

import clojure.lang.IFn;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.io.InvalidObjectException;
import java.io.Serial;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The serial form of a function. The JVM that reads it loads the namespace for itself. */
public record FunctionName(String namespace, String name) implements Serializable {
  /** The last function that was defined under each name, for as long as anything holds it. */
  private static final Map<Symbol, WeakReference<IFn>> DEFINED = new ConcurrentHashMap<>();

  public static void register(Symbol name, IFn function) {
    DEFINED.put(name, new WeakReference<>(function));
  }

  @Serial
  private Object readResolve() throws InvalidObjectException {
    // Under Clojure's own lock, so that no worker thread sees a namespace that is half loaded.
    synchronized (RT.REQUIRE_LOCK) {
      Symbol qualified = Symbol.intern(namespace, name);
      if (RT.var("clojure.core", "requiring-resolve").invoke(qualified) instanceof Var found
          && found.isBound()) {
        // The Var may by now hold a wrapper, which is not what was written.
        WeakReference<IFn> defined = DEFINED.get(qualified);
        IFn function = defined == null ? null : defined.get();
        return function == null ? found.deref() : function;
      }
    }
    throw new InvalidObjectException("This JVM has no function " + namespace + "/" + name);
  }
}
