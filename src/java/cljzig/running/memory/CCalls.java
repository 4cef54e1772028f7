package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.base.data.Failure;
import cljzig.running.jit.Methods;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * Calls to C functions that take and return words. One handle serves them all, since a callee
 * ignores extra arguments on every supported ABI, and linking a handle is slow in a cold JVM.
 */
public final class CCalls {
  @SuppressWarnings("restricted")
  private static final MethodHandle CALL =
      Linker.nativeLinker()
          .downcallHandle(FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG));

  private static final long MALLOC = standard("malloc");
  private static final long FREE = standard("free");

  private CCalls() {}

  /** The address of a function of the C library, or zero if it has none of that name. */
  public static long standard(String name) {
    return Linker.nativeLinker().defaultLookup().find(name).orElse(MemorySegment.NULL).address();
  }

  public static long call(long function, long a) {
    return call(function, a, 0, 0);
  }

  public static long call(long function, long a, long b, long c) {
    try {
      return (long) CALL.invokeExact(MemorySegment.ofAddress(function), a, b, c);
    } catch (Throwable t) {
      throw Methods.rethrow(t);
    }
  }

  /** Memory that is not zeroed, aligned for any type. */
  public static long malloc(long size) {
    long address = call(MALLOC, size);
    if (address == 0) {
      throw Failure.of("out-of-memory", "Cannot allocate " + size + " bytes of native memory.")
          .with("bytes", size)
          .build();
    }
    return address;
  }

  public static void free(long address) {
    call(FREE, address);
  }
}
