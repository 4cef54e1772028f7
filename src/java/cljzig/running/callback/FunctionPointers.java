package cljzig.running.callback;

import cljzig.running.memory.ExecutableMemory;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * An endless supply of distinct function pointers to one thunk. Each stays callable for good, which
 * is how a stale one is told from a current one.
 *
 * <p>Blocks of stubs grow up to a limit. From then on the last is mapped again and again, which
 * spends address space and no memory.
 */
final class FunctionPointers {
  private static final long SMALLEST_BLOCK = 16 << 10;
  private static final long LARGEST_BLOCK = 1 << 20;

  /** A thousand million pointers, in an eighth of the mappings that Linux allows a process. */
  private static final int MOST_ALIASES = 8192;

  /** What each supply may map even after others have spent the budget. */
  private static final int OWN_MAPPINGS = 16;

  private static final AtomicInteger ALIASES = new AtomicInteger();

  private record Mapping(long address, int stubs, AtomicInteger taken) {
    static Mapping of(long address, long bytes) {
      return new Mapping(
          address, (int) (bytes / StubPage.BYTES) * StubPage.STUBS, new AtomicInteger());
    }
  }

  private final byte[] page;
  private final boolean mayRepeat;
  private final Deque<Mapping> spent = new ArrayDeque<>();
  private @Nullable ExecutableMemory block;
  private volatile Mapping current = Mapping.of(0, 0);

  /** With no more aliases to be had, it starts over if it {@code mayRepeat}, or else allocates. */
  FunctionPointers(byte[] page, boolean mayRepeat) {
    this.page = page;
    this.mayRepeat = mayRepeat;
  }

  long next() {
    while (true) {
      Mapping mapping = current;
      int stub = mapping.taken().getAndIncrement();
      if (stub < mapping.stubs()) {
        return mapping.address() + StubPage.offsetOf(stub);
      }
      replace(mapping);
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private synchronized void replace(Mapping full) {
    if (current != full) {
      return;
    }
    if (block == null || block.size() < LARGEST_BLOCK) {
      current = allocate(block == null ? SMALLEST_BLOCK : block.size() * 4);
    } else {
      block.evict(full.address());
      current = another(block);
    }
    if (full.stubs() > 0) {
      spent.add(full);
    }
  }

  private Mapping another(ExecutableMemory largest) {
    long alias = ALIASES.get() < MOST_ALIASES || spent.size() < OWN_MAPPINGS ? largest.alias() : 0;
    if (alias != 0) {
      ALIASES.incrementAndGet();
      return Mapping.of(alias, LARGEST_BLOCK);
    }
    if (!mayRepeat || spent.size() < OWN_MAPPINGS) {
      return allocate(LARGEST_BLOCK);
    }
    Mapping oldest = spent.remove();
    while (oldest.stubs() < current.stubs()) {
      oldest = spent.remove();
    }
    return Mapping.of(oldest.address(), LARGEST_BLOCK);
  }

  private Mapping allocate(long bytes) {
    block = ExecutableMemory.repeating(page, bytes);
    return Mapping.of(block.address(), bytes);
  }
}
