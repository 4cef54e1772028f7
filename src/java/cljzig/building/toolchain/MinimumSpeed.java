package cljzig.building.toolchain;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;

/** How slow a download may be, over each {@code window}, before it is given up. */
record MinimumSpeed(long bytesPerSecond, Duration window) {
  /** For a source that has alternatives. Zig would take a quarter of an hour at this speed. */
  static final MinimumSpeed OF_MIRROR = new MinimumSpeed(60_000, Duration.ofSeconds(10));

  /** For the last resort. */
  static final MinimumSpeed BEARABLE = new MinimumSpeed(2_000, Duration.ofSeconds(30));

  /** The same bytes. A read that finds them too slow throws. */
  InputStream enforce(InputStream source) {
    return new FilterInputStream(source) {
      private long start = System.nanoTime();
      private long received;

      @Override
      public int read(byte[] buffer, int offset, int length) throws IOException {
        long elapsed = System.nanoTime() - start;
        int count = super.read(buffer, offset, length);
        if (count > 0 && elapsed >= window.toNanos()) {
          long speed = Math.round(received / (elapsed / 1e9));
          if (speed < bytesPerSecond) {
            throw new IOException("it sends only " + speed + " bytes a second");
          }
          start += elapsed;
          received = 0;
        }
        received += Math.max(count, 0);
        return count;
      }
    };
  }
}
