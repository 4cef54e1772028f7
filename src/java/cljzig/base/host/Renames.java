package cljzig.base.host;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;

/** Renames in one step. Windows refuses that while a virus scanner has a new file open. */
public final class Renames {
  /** The pauses double up to this, which makes about ten seconds in all. */
  private static final long LONGEST_PAUSE_MILLIS = 5120;

  private Renames() {}

  /** Replaces any file at {@code to}. */
  public static void move(Path from, Path to) throws IOException {
    moveUnless(() -> false, from, to);
  }

  /** The same, but gives up as soon as another process has made the move {@code needless}. */
  public static void moveUnless(BooleanSupplier needless, Path from, Path to) throws IOException {
    for (long pause = 5; ; pause *= 2) {
      boolean replacing = !Host.isWindows() || Files.exists(to);
      if (needless.getAsBoolean()) {
        return;
      }
      try {
        if (replacing) {
          Files.move(from, to, ATOMIC_MOVE);
        } else {
          // This fails, rather than replace a file that has arrived since and is being loaded.
          Files.move(from, to);
        }
        return;
      } catch (FileSystemException e) {
        if (!Host.isWindows() || e instanceof NoSuchFileException || pause > LONGEST_PAUSE_MILLIS) {
          throw e;
        }
        sleep(pause);
      }
    }
  }

  private static void sleep(long millis) throws InterruptedIOException {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }
}
