package cljzig.running.handle;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Puts off freeing the blocks that were closed last. While one is here, a pointer that native code
 * still has to it is known to be dead, where later it would look like any library's pointer.
 */
final class Quarantine {
  private static final int MOST_BLOCKS = 256;
  private static final long MOST_BYTES = 1 << 20;
  private static final Deque<Block> BLOCKS = new ArrayDeque<>();
  private static long bytes;

  private Quarantine() {}

  static void add(Block block) {
    if (block.size > MOST_BYTES) {
      block.free();
      return;
    }
    synchronized (BLOCKS) {
      BLOCKS.addLast(block);
      bytes += block.size;
      while (BLOCKS.size() > MOST_BLOCKS || bytes > MOST_BYTES) {
        Block oldest = BLOCKS.removeFirst();
        bytes -= oldest.size;
        oldest.free();
      }
    }
  }
}
