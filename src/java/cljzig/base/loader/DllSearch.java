package cljzig.base.loader;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.nio.charset.StandardCharsets.UTF_16LE;

import clojure.lang.Util;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Has Windows look in some folders for the DLLs that a library needs, since a DLL records no such
 * folders itself. They go on the process's PATH for the one load: each other way to add a folder
 * takes PATH out of the search, or holds only one.
 */
final class DllSearch {
  /** The longest value of a variable, in UTF-16 units. */
  private static final int LONGEST = 32_768;

  private static final MethodHandle GET =
      kernel32(
          "GetEnvironmentVariableW", FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS, JAVA_INT));
  private static final MethodHandle SET =
      kernel32("SetEnvironmentVariableW", FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS));

  private DllSearch() {}

  static synchronized SymbolLookup open(@Nullable String library, List<String> folders) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment name = arena.allocateFrom("PATH", UTF_16LE);
      MemorySegment before = arena.allocate(2L * LONGEST, 2);
      int length = (int) GET.invokeExact(name, before, LONGEST);
      MemorySegment restored = length == 0 ? MemorySegment.NULL : before;
      String wider = String.join(";", folders) + ";" + before.getString(0, UTF_16LE);
      int _ = (int) SET.invokeExact(name, arena.allocateFrom(wider, UTF_16LE));
      try {
        return SharedLibraries.open(library);
      } finally {
        int _ = (int) SET.invokeExact(name, restored);
      }
    } catch (Throwable t) {
      throw Util.sneakyThrow(t);
    }
  }

  @SuppressWarnings("restricted")
  private static MethodHandle kernel32(String name, FunctionDescriptor signature) {
    SymbolLookup library = SymbolLookup.libraryLookup("kernel32", Arena.global());
    return Linker.nativeLinker().downcallHandle(SharedLibraries.find(library, name), signature);
  }
}
