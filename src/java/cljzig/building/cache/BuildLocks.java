package cljzig.building.cache;

import static java.util.concurrent.TimeUnit.SECONDS;

import cljzig.base.data.Failure;
import cljzig.base.host.Settings;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps many builders of one library from all doing the work. The system drops the lock of a
 * process that dies. Nothing is wrong without a lock, so where one cannot be had the build goes on.
 * That includes a lock that is held too long, as by a JVM that was suspended in mid-build.
 */
final class BuildLocks {
  /** Keys share locks by their first digits, which bounds the number of lock files. */
  private static final int DIGITS = 2;

  private static final long PATIENCE_SECONDS = 120;
  private static final long POLL_MILLIS = 25;

  /** A file lock is held by a process, so threads need their own. */
  private static final Map<String, ReentrantLock> THREADS = new ConcurrentHashMap<>();

  private BuildLocks() {}

  static <T> T holding(Path folder, String key, Supplier<T> build) {
    String stripe = key.substring(0, DIGITS);
    ReentrantLock lock = THREADS.computeIfAbsent(stripe, _ -> new ReentrantLock());
    long patience =
        Math.min(Settings.positive("build-timeout", PATIENCE_SECONDS), PATIENCE_SECONDS);
    long deadline = System.nanoTime() + SECONDS.toNanos(patience);
    FileChannel file = null;
    try {
      if (!lock.tryLock(patience, SECONDS)) {
        return build.get();
      }
      try {
        file = open(folder.resolve(stripe + ".lock"));
        if (file != null) {
          awaitLock(file, deadline);
        }
        return build.get();
      } finally {
        close(file);
        lock.unlock();
      }
    } catch (InterruptedException e) {
      throw Failure.interrupted("waiting for a build", e);
    }
  }

  private static @Nullable FileChannel open(Path path) {
    try {
      return FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    } catch (IOException _) {
      return null;
    }
  }

  /** Polls, because a blocking lock takes no time limit. */
  private static void awaitLock(FileChannel file, long deadline) throws InterruptedException {
    try {
      while (file.tryLock() == null && System.nanoTime() - deadline < 0) {
        Thread.sleep(POLL_MILLIS);
      }
    } catch (IOException | OverlappingFileLockException _) {
      // The file system has no locks, or another class loader's copy of this class has this one.
    }
  }

  private static void close(@Nullable FileChannel file) {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException _) {
      // Nothing was written to it, and the lock goes with the descriptor.
    }
  }
}
