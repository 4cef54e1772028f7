package cljzig.running.supervisor;

import java.util.HashMap;
import java.util.Map;

/**
 * Stops the calls of threads that are interrupted. The JVM tells native code nothing of an
 * interrupt, so this thread looks for them.
 */
final class Watchdog implements Runnable {
  private static final long LOOK_NANOS = 50_000_000;
  private static final long NUDGE_NANOS = 1_000_000;

  /** A shorter call ends by itself, as does a {@code finally} that closes a handle. */
  private static final long GRACE_NANOS = 100_000_000;

  private record Unwanted(long call, long since) {}

  private final Map<Long, Unwanted> unwanted = new HashMap<>();

  private Watchdog() {}

  static void start() {
    Daemons.start("clj-zig-watchdog", new Watchdog());
  }

  @Override
  public void run() {
    while (true) {
      boolean nudging = false;
      for (Caller caller : Caller.all()) {
        nudging |= look(caller);
      }
      Daemons.pause(nudging ? NUDGE_NANOS : LOOK_NANOS);
    }
  }

  /** Returns whether it is stopping the caller's call. */
  private boolean look(Caller caller) {
    long call = caller.unwanted();
    Unwanted known = unwanted.get(caller.address());
    if (known != null && known.call() == call) {
      boolean due = System.nanoTime() - known.since() > GRACE_NANOS;
      caller.stop(due ? call : 0);
      return due;
    }
    if (known != null) {
      unwanted.remove(caller.address());
      caller.stop(0);
    }
    if (call != 0) {
      unwanted.put(caller.address(), new Unwanted(call, System.nanoTime()));
    } else if (!caller.thread().isAlive()) {
      caller.forget();
    }
    return false;
  }
}
