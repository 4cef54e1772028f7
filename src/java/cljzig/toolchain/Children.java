package cljzig.toolchain;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The processes that the library has running, which the JVM's exit kills. */
final class Children {
  private static final Set<Process> RUNNING = ConcurrentHashMap.newKeySet();
  private static boolean exiting;

  static {
    try {
      Runtime.getRuntime().addShutdownHook(new Thread(Children::killAll, "clj-zig-exit"));
    } catch (IllegalStateException e) {
      exiting = true;
    }
  }

  private Children() {}

  /** Synchronized with the exit, which could otherwise miss a process that has just started. */
  static synchronized Process start(ProcessBuilder builder) throws IOException {
    if (exiting) {
      throw new IOException("the JVM is exiting");
    }
    Process process = builder.start();
    RUNNING.add(process);
    return process;
  }

  /** Forgets {@code process}, first killing it and its descendants if it is still running. */
  static void finish(Process process) {
    if (process.isAlive()) {
      // Listed first: once their parent is dead, they are no longer its descendants.
      List<ProcessHandle> descendants = process.descendants().toList();
      process.toHandle().destroyForcibly();
      descendants.forEach(ProcessHandle::destroyForcibly);
      // The caller may be about to delete the files that the process was writing.
      process.onExit().completeOnTimeout(process, 5, SECONDS).join();
    }
    RUNNING.remove(process);
  }

  private static synchronized void killAll() {
    exiting = true;
    RUNNING.forEach(Children::finish);
  }
}
