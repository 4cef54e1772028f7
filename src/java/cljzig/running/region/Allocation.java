package cljzig.running.region;

import cljzig.running.memory.Memory;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A block of {@code blocks.zig}. */
record Allocation(long address, long size, State state) {
  enum State {
    ALLOCATED,
    COPY,
    FREED,
    FORWARDER,
    WATCHED;

    private static final List<State> ALL = List.of(values());
  }

  /** That of the block that starts there, if one does. */
  static @Nullable State stateAt(long address) {
    int state = (int) RegionService.STATE_OF.call(address);
    return state < 0 ? null : State.ALL.get(state);
  }

  static Allocation read(long row) {
    State state = State.ALL.get((int) Memory.word(row + 2 * Long.BYTES));
    return new Allocation(Memory.word(row), Memory.word(row + Long.BYTES), state);
  }

  /** A pointer may stand at the end of what it has gone through. */
  boolean contains(long pointer) {
    return Long.compareUnsigned(pointer - address, size) <= 0;
  }
}
