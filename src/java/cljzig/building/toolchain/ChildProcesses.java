package cljzig.building.toolchain;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The processes that the library has running, which the JVM's exit kills. */
final class ChildProcesses {
  private static final Set<Process> RUNNING = ConcurrentHashMap.newKeySet();

  /** It is registered only while something runs, since it keeps the library's class loader. */
  private static final Thread HOOK = new Thread(ChildProcesses::killAll, "clj-zig-exit");

  private static boolean exiting;

  private ChildProcesses() {}

  /** Synchronized with the exit, which could otherwise miss a process that has just started. */
  static synchronized Process start(ProcessBuilder builder) throws IOException {
    if (exiting || (RUNNING.isEmpty() && !watchForExit())) {
      throw new IOException("the JVM is exiting");
    }
    try {
      Process process = builder.start();
      RUNNING.add(process);
      return process;
    } finally {
      stopWatchingIfIdle();
    }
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
    synchronized (ChildProcesses.class) {
      RUNNING.remove(process);
      stopWatchingIfIdle();
    }
  }

  private static boolean watchForExit() {
    try {
      Runtime.getRuntime().addShutdownHook(HOOK);
      return true;
    } catch (IllegalStateException _) {
      return false;
    }
  }

  private static void stopWatchingIfIdle() {
    try {
      if (RUNNING.isEmpty()) {
        Runtime.getRuntime().removeShutdownHook(HOOK);
      }
    } catch (IllegalStateException _) {
      exiting = true;
    }
  }

  private static synchronized void killAll() {
    exiting = true;
    RUNNING.forEach(ChildProcesses::finish);
  }
}
