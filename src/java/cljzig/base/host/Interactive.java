package cljzig.base.host;

import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The one switch between development and production. Quick builds and signal handlers belong to
 * definitions that are evaluated while it is on.
 */
public final class Interactive {
  private static final String SETTING = "interactive";

  private static final ThreadLocal<@Nullable Boolean> RESUMED = new ThreadLocal<>();

  private Interactive() {}

  /** Does work that a definition of this mode has put off, on whichever thread needs it. */
  public static <T> T resume(Supplier<T> work) {
    Boolean outer = RESUMED.get();
    RESUMED.set(true);
    try {
      return work.get();
    } finally {
      RESUMED.set(outer);
    }
  }

  /**
   * Whether what this thread evaluates now came from a REPL, unless the setting says otherwise. A
   * REPL's bindings reach what it requires, and the futures that it starts.
   */
  public static boolean isOn() {
    if (RESUMED.get() != null) {
      return true;
    }
    String setting = Settings.get(SETTING);
    if (setting == null) {
      return isBound("clojure.core", "*repl*")
          || isBound("clojure.core.server", "*session*")
          || isBound("nrepl.middleware.interruptible-eval", "*msg*");
    }
    if (!setting.equals("true") && !setting.equals("false")) {
      throw Settings.invalid(SETTING, setting, "true or false");
    }
    return setting.equals("true");
  }

  private static boolean isBound(String namespace, String name) {
    Namespace home = Namespace.find(Symbol.intern(namespace));
    Var found = home == null ? null : home.findInternedVar(Symbol.intern(name));
    return found != null && found.getThreadBinding() != null && RT.booleanCast(found.deref());
  }
}
