package cljzig.running.library;

import cljzig.running.memory.Abi;
import cljzig.running.memory.Memory;
import java.util.ArrayList;
import java.util.List;

/** What a wrapper returned in place of an ordinary result, copied from native memory. */
public record Fault(Kind kind, long value, String message, List<Long> trace) {
  /** In the order of {@code fault.zig}. */
  public enum Kind {
    VALUE,
    ZIG_ERROR,
    PANIC,
    DANGLING,
    CALLBACK_THREW,
    CALLBACK_MISUSED,
    STACK_EXHAUSTED,
    MACHINE,
    INTERRUPTED
  }

  public static boolean isOne(long word) {
    return word >>> Abi.Fault.ADDRESS_BITS == Abi.Fault.TAG;
  }

  /** Reads the fault that {@code word} points to, and frees it. */
  public static Fault take(long word, NativeLibrary library) {
    long address = word & ((1L << Abi.Fault.ADDRESS_BITS) - 1);
    if (address == 0) {
      return new Fault(Kind.PANIC, 0, "out of memory", List.of());
    }
    try {
      List<Long> trace = new ArrayList<>();
      for (long i = 0; i < Memory.word(address + Abi.Fault.TRACE_LENGTH); i++) {
        trace.add(Memory.word(address + Abi.Fault.TRACE + i * Long.BYTES));
      }
      int length =
          Math.clamp(Memory.word(address + Abi.Fault.MESSAGE_LENGTH), 0, Memory.MAX_LENGTH);
      return new Fault(
          kindAt(address + Abi.Fault.KIND),
          Memory.word(address + Abi.Fault.VALUE),
          Memory.string(address + Abi.Fault.MESSAGE, length),
          trace);
    } finally {
      library.releaseFault(address);
    }
  }

  /** What Zig found wrong with a result that it did deliver. */
  public static Fault problemOf(long call) {
    String site = Memory.terminatedString(Memory.word(call + Abi.Call.PROBLEM_SITE));
    return new Fault(kindAt(call + Abi.Call.PROBLEM), 0, site, List.of());
  }

  private static Kind kindAt(long address) {
    return Kind.values()[(int) Memory.word(address)];
  }
}
