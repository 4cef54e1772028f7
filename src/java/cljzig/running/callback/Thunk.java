package cljzig.running.callback;

import cljzig.running.memory.CCalls;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;

/**
 * The native half of one callback type.
 *
 * @param address of the {@code Thunk} of {@code callback.zig} that a library exports for it
 */
public record Thunk(long address) {
  private static final int ENTRY = 0;
  private static final int CONVENTION = 8;
  private static final int IS_GUARDED = 16;
  private static final int BEGIN = 24;
  private static final int FREE = 32;
  private static final int CLOSE_GATE = 40;

  /** In an {@code Upcall}, counted from its arguments. */
  private static final int UPCALL_CALL = -8;

  long entry() {
    return Memory.word(address + ENTRY);
  }

  /** Thunks of one type that agree in this can stand in for each other. */
  long convention() {
    return Memory.word(address + CONVENTION);
  }

  /** A function that takes the address of the {@link UpcallGate}. */
  long closeGate() {
    return Memory.word(address + CLOSE_GATE);
  }

  boolean isForC() {
    return convention() == 0;
  }

  /** Whether the upcall with these arguments was made under a panic guard. */
  boolean isGuarded(long arguments) {
    return CCalls.call(Memory.word(address + IS_GUARDED), arguments) != 0;
  }

  /** Memory for results that belong to no call. */
  CallMemory newMemory() {
    CallMemory memory = CallMemory.acquireSingleUse();
    CCalls.call(Memory.word(address + BEGIN), memory.call());
    memory.freeResultLater(call -> CCalls.call(Memory.word(address + FREE), call));
    return memory;
  }

  /** Tells the upcall with these arguments where to convert its result. */
  static void convertIn(CallMemory memory, long arguments) {
    Memory.setWord(arguments + UPCALL_CALL, memory.call());
  }
}
