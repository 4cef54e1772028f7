package cljzig.running.memory;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Memory from {@code malloc}, for what does not fit in a call's block. The C library returns a
 * large one to the system, and filling fresh pages costs many times the copy itself. So large
 * chunks wait a few seconds for another call.
 */
final class Chunk implements Storage {
  /** From here on, glibc may not keep what is freed. */
  private static final long LARGE = 128 * 1024;

  private static final List<Chunk> SPARE = new ArrayList<>();
  private static boolean swept;

  private final long address;
  private final long size;
  private int idleSweeps;

  private Chunk(long size) {
    this.address = CCalls.malloc(size);
    this.size = size;
    HugePages.advise(address, size);
  }

  /** One of at least that size. */
  static Chunk take(long size) {
    if (size < LARGE) {
      return new Chunk(size);
    }
    Chunk spare = takeSpare(size);
    // The room to grow serves a caller whose arrays are a little larger each time.
    return spare != null ? spare : new Chunk(size + size / 8);
  }

  @Override
  public long address() {
    return address;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public void letGo() {
    if (size < LARGE) {
      CCalls.free(address);
    } else {
      keep(this);
    }
  }

  /** The smallest that will do. If none will, all are freed, so that they cannot pile up. */
  private static synchronized @Nullable Chunk takeSpare(long size) {
    Chunk best = null;
    for (Chunk chunk : SPARE) {
      if (chunk.size >= size && (best == null || chunk.size <= best.size)) {
        best = chunk;
      }
    }
    if (best == null) {
      SPARE.forEach(chunk -> CCalls.free(chunk.address));
      SPARE.clear();
    } else {
      SPARE.remove(best);
    }
    return best;
  }

  private static synchronized void keep(Chunk chunk) {
    chunk.idleSweeps = 0;
    SPARE.add(chunk);
    if (!swept) {
      Sweeper.schedule(Chunk::sweep);
      swept = true;
    }
  }

  private static synchronized boolean sweep() {
    for (int i = SPARE.size() - 1; i >= 0; i--) {
      if (++SPARE.get(i).idleSweeps >= Sweeper.IDLE_SWEEPS) {
        CCalls.free(SPARE.remove(i).address);
      }
    }
    swept = !SPARE.isEmpty();
    return swept;
  }
}
