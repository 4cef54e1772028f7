package cljzig.artifact;

import cljzig.contract.Failure;
import clojure.lang.ExceptionInfo;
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
 */
final class BuildLocks {
  /** Keys share locks by their first digits, which bounds the number of lock files. */
  private static final int DIGITS = 2;

  /** A file lock is held by a process, so threads need their own. */
  private static final Map<String, ReentrantLock> THREADS = new ConcurrentHashMap<>();

  private BuildLocks() {}

  static <T> T holding(Path folder, String key, Supplier<T> build) {
    String stripe = key.substring(0, DIGITS);
    ReentrantLock lock = THREADS.computeIfAbsent(stripe, _ -> new ReentrantLock());
    try {
      lock.lockInterruptibly();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw interrupted();
    }
    FileChannel file = null;
    try {
      file = locked(folder.resolve(stripe + ".lock"));
      if (Thread.currentThread().isInterrupted()) {
        throw interrupted();
      }
      return build.get();
    } finally {
      close(file);
      lock.unlock();
    }
  }

  private static @Nullable FileChannel locked(Path path) {
    FileChannel file = null;
    try {
      file = FileChannel.open(path, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      file.lock();
      return file;
    } catch (IOException | OverlappingFileLockException _) {
      close(file);
      return null;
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

  private static ExceptionInfo interrupted() {
    return Failure.of("interrupted", "Interrupted while waiting for a build.").build();
  }
}
