package cljzig.running.memory;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * Gives back memory that calls have stopped using. Its thread runs only while there is some, so it
 * keeps no class loader alive for long.
 */
final class Sweeper {
  /** How many sweeps find memory unused before it is given back. */
  static final int IDLE_SWEEPS = 5;

  private static final Duration PERIOD = Duration.ofSeconds(1);
  private static final List<Task> DUE = new ArrayList<>();
  private static boolean running;

  interface Task {
    /** Returns whether to come again. */
    boolean sweep();
  }

  private Sweeper() {}

  static synchronized void schedule(Task task) {
    DUE.add(task);
    if (!running) {
      Thread.ofPlatform()
          .name("clj-zig-sweeper")
          .daemon()
          .inheritInheritableThreadLocals(false)
          .start(Sweeper::run);
      running = true;
    }
  }

  private static void run() {
    do {
      // An interrupt would end every later pause at once.
      Thread.interrupted();
      LockSupport.parkNanos(PERIOD.toNanos());
      for (Task task : takeDue()) {
        if (task.sweep()) {
          schedule(task);
        }
      }
    } while (goesOn());
  }

  private static synchronized List<Task> takeDue() {
    List<Task> tasks = List.copyOf(DUE);
    DUE.clear();
    return tasks;
  }

  private static synchronized boolean goesOn() {
    running = !DUE.isEmpty();
    return running;
  }
}
