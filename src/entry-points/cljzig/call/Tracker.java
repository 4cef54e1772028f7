package cljzig.call;

import cljzig.running.call.LeakCheck;
import clojure.lang.IFn;
import org.jspecify.annotations.Nullable;

/** What {@code with-leak-check} expands to. */
public final class Tracker {
  private Tracker() {}

  public static @Nullable Object checkLeaks(IFn body) {
    return LeakCheck.checkLeaks(body);
  }
}
