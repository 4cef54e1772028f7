package cljzig.base.host;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** Asks the macOS kernel, which describes the machine in no file. */
final class Sysctl {
  private static final long CAPACITY = 256;

  private Sysctl() {}

  /** The text of a kernel variable, or nothing if it cannot be had. */
  @SuppressWarnings("restricted")
  static String text(String name) {
    try (Arena arena = Arena.ofConfined()) {
      Linker linker = Linker.nativeLinker();
      MethodHandle sysctlbyname =
          linker.downcallHandle(
              linker.defaultLookup().find("sysctlbyname").orElseThrow(),
              FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS, ADDRESS, ADDRESS, JAVA_LONG));
      MemorySegment value = arena.allocate(CAPACITY);
      MemorySegment length = arena.allocateFrom(JAVA_LONG, CAPACITY - 1);
      int status =
          (int)
              sysctlbyname.invokeExact(
                  arena.allocateFrom(name), value, length, MemorySegment.NULL, 0L);
      return status == 0 ? value.getString(0) : "";
    } catch (Throwable e) {
      // Denied native access gets a better report when the first library is loaded.
      return "";
    }
  }
}
