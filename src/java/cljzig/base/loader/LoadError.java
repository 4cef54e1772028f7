package cljzig.base.loader;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import clojure.lang.Util;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/** Why the system's loader refuses a file. The JDK discards that, so this tries the file again. */
final class LoadError {
  private static final int RTLD_LAZY = 1;

  private LoadError() {}

  /** Null on a system without {@code dlerror}, or if the file opens this time. */
  @SuppressWarnings("restricted")
  static @Nullable String about(String path) {
    Linker linker = Linker.nativeLinker();
    SymbolLookup libc = linker.defaultLookup();
    if (libc.find("dlerror").isEmpty()) {
      return null;
    }
    // Both are linked first, since any other use of the loader clears its message.
    MethodHandle open =
        linker.downcallHandle(
            SharedLibraries.find(libc, "dlopen"),
            FunctionDescriptor.of(ADDRESS, ADDRESS, JAVA_INT));
    MethodHandle error =
        linker.downcallHandle(
            SharedLibraries.find(libc, "dlerror"), FunctionDescriptor.of(ADDRESS));
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment opened = (MemorySegment) open.invokeExact(arena.allocateFrom(path), RTLD_LAZY);
      MemorySegment text = (MemorySegment) error.invokeExact();
      return opened.address() != 0 || text.address() == 0
          ? null
          : text.reinterpret(Integer.MAX_VALUE).getString(0);
    } catch (Throwable t) {
      throw Util.sneakyThrow(t);
    }
  }
}
