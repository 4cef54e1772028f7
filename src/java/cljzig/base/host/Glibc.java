package cljzig.base.host;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** Asks the C library that this JVM has loaded, which need not be the machine's usual one. */
final class Glibc {
  private static final int LONGEST = 32;

  private Glibc() {}

  /** Such as {@code 2.36}, or nothing if this is not glibc or it cannot be asked. */
  @SuppressWarnings("restricted")
  static String version() {
    try {
      Linker linker = Linker.nativeLinker();
      // Loading any library needs a handle of this shape, and the JDK links each shape once.
      MethodHandle call =
          linker.downcallHandle(FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG));
      MemorySegment function = linker.defaultLookup().find("gnu_get_libc_version").orElseThrow();
      long address = (long) call.invokeExact(function, 0L, 0L, 0L);
      return majorAndMinor(MemorySegment.ofAddress(address).reinterpret(LONGEST));
    } catch (Throwable _) {
      // Denied native access gets a better report when the first library is loaded.
      return "";
    }
  }

  /** A development version has a third number, which Zig does not know. */
  private static String majorAndMinor(MemorySegment text) {
    StringBuilder version = new StringBuilder();
    for (long i = 0; ; i++) {
      char c = (char) text.get(JAVA_BYTE, i);
      if (!Character.isDigit(c) && (c != '.' || version.indexOf(".") >= 0)) {
        return version.toString();
      }
      version.append(c);
    }
  }
}
