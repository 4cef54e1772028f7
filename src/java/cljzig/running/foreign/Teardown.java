package cljzig.running.foreign;

import java.lang.foreign.Arena;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Frees memory that a worker thread uses, once that is safe. */
public final class Teardown {
  private Teardown() {}

  /** Closes {@code arena} if {@code worker} ends in time, and otherwise leaks it. Never throws. */
  public static void joinThenClose(@Nullable Thread worker, @Nullable Arena arena, long millis) {
    try {
      // Unlike join(long), join(Duration) does not read zero as "for ever".
      boolean ended = worker == null || !worker.isAlive() || worker.join(Duration.ofMillis(millis));
      if (ended && arena != null) {
        arena.close();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (RuntimeException ignored) {
      // The arena is closed already, still in use, or not this thread's to close.
    }
  }
}
