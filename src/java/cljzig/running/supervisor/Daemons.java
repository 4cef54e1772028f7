package cljzig.running.supervisor;

import java.util.concurrent.locks.LockSupport;

/** The supervisor's own threads, which outlive whichever thread happened to start them. */
final class Daemons {
  private Daemons() {}

  static void start(String name, Runnable forever) {
    Thread.ofPlatform().name(name).daemon().inheritInheritableThreadLocals(false).start(forever);
  }

  /** An interrupt would end every later pause at once, so it is dropped. */
  static void pause(long nanos) {
    Thread.interrupted();
    LockSupport.parkNanos(nanos);
  }
}
