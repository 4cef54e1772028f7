package cljzig.call;

import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.io.InvalidObjectException;
import java.io.Serial;
import java.io.Serializable;

/** The serial form of a function. The JVM that reads it loads the namespace for itself. */
record FunctionName(String namespace, String name) implements Serializable {
  @Serial
  private Object readResolve() throws InvalidObjectException {
    // Under Clojure's own lock, so that no worker thread sees a namespace that is half loaded.
    synchronized (RT.REQUIRE_LOCK) {
      if (RT.var("clojure.core", "requiring-resolve").invoke(Symbol.intern(namespace, name))
              instanceof Var found
          && found.isBound()) {
        return found.deref();
      }
    }
    throw new InvalidObjectException("This JVM has no function " + namespace + "/" + name);
  }
}
