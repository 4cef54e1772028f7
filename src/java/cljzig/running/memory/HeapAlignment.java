package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.running.jit.Methods;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** Where a heap segment lies depends on the size of an array's header, which Java does not tell. */
public final class HeapAlignment {
  /** The collector moves objects only by multiples of this. */
  private static final int OF_OBJECTS = 8;

  /** It returns its first argument. */
  @SuppressWarnings("restricted")
  private static final MethodHandle MEMMOVE =
      Linker.nativeLinker()
          .downcallHandle(
              MemorySegment.ofAddress(CCalls.standard("memmove")),
              FunctionDescriptor.of(JAVA_LONG, ADDRESS, ADDRESS, JAVA_LONG),
              Linker.Option.critical(true));

  private HeapAlignment() {}

  /** Whether the segment has that alignment, wherever it is moved to. */
  public static boolean holds(MemorySegment segment, int alignment) {
    try {
      return alignment <= OF_OBJECTS
          && (long) MEMMOVE.invokeExact(segment, segment, 0L) % alignment == 0;
    } catch (Throwable t) {
      throw Methods.rethrow(t);
    }
  }
}
