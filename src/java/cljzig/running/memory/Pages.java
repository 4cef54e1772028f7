package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.base.loader.SharedLibraries;
import cljzig.running.jit.Methods;
import java.io.File;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;

/** The system's virtual memory. Every address and size is a multiple of {@link #GRAIN}. */
abstract sealed class Pages {
  /** No supported system has larger pages. */
  static final long GRAIN = 64 * 1024;

  @SuppressWarnings("restricted")
  private static final MethodHandle CALL =
      Linker.nativeLinker()
          .downcallHandle(
              FunctionDescriptor.of(
                  JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG));

  static Pages ofHost() {
    return File.separatorChar == '\\' ? new Windows() : new Posix();
  }

  /** Addresses that nothing else will ever get, and that cannot be used yet. Zero if refused. */
  abstract long reserve(long size);

  /** Lets them be read and written. False if the system refuses. */
  abstract boolean open(long address, long size);

  /** Makes any use of open pages a fault. */
  abstract void close(long address, long size);

  /** Gives closed pages' memory back, and keeps their addresses. */
  abstract void discard(long address, long size);

  private static long call(long function, long a, long b, long c, long d, long e) {
    try {
      return (long) CALL.invokeExact(MemorySegment.ofAddress(function), a, b, c, d, e, 0L);
    } catch (Throwable t) {
      throw Methods.rethrow(t);
    }
  }

  private static final class Posix extends Pages {
    private static final long PROT_NONE = 0;
    private static final long PROT_READ_WRITE = 3;
    private static final long MAP_FIXED = 0x10;
    private static final long MAP_PRIVATE_ANONYMOUS =
        System.getProperty("os.name").equals("Linux") ? 0x22 : 0x1002;

    private final long mmap = CCalls.standard("mmap");
    private final long mprotect = CCalls.standard("mprotect");

    @Override
    long reserve(long size) {
      long address = call(mmap, 0, size, PROT_NONE, MAP_PRIVATE_ANONYMOUS, -1);
      if (address == -1) {
        return 0;
      }
      HugePages.advise(address, size);
      return address;
    }

    @Override
    boolean open(long address, long size) {
      return (int) CCalls.call(mprotect, address, size, PROT_READ_WRITE) == 0;
    }

    @Override
    void close(long address, long size) {
      CCalls.call(mprotect, address, size, PROT_NONE);
    }

    @Override
    void discard(long address, long size) {
      call(mmap, address, size, PROT_NONE, MAP_PRIVATE_ANONYMOUS | MAP_FIXED, -1);
      HugePages.advise(address, size);
    }
  }

  private static final class Windows extends Pages {
    private static final long MEM_COMMIT = 0x1000;
    private static final long MEM_RESERVE = 0x2000;
    private static final long MEM_DECOMMIT = 0x4000;
    private static final long PAGE_NOACCESS = 1;
    private static final long PAGE_READWRITE = 4;

    @SuppressWarnings("restricted")
    private final SymbolLookup kernel = SymbolLookup.libraryLookup("kernel32", Arena.global());

    private final long allocate = SharedLibraries.find(kernel, "VirtualAlloc").address();
    private final long protect = SharedLibraries.find(kernel, "VirtualProtect").address();
    private final long free = SharedLibraries.find(kernel, "VirtualFree").address();

    /** Where {@code VirtualProtect} must put the earlier protection. It is never read. */
    private final long earlier = CCalls.malloc(Long.BYTES);

    @Override
    long reserve(long size) {
      return call(allocate, 0, size, MEM_RESERVE, PAGE_NOACCESS, 0);
    }

    @Override
    boolean open(long address, long size) {
      return call(allocate, address, size, MEM_COMMIT, PAGE_READWRITE, 0) != 0
          && (int) call(protect, address, size, PAGE_READWRITE, earlier, 0) != 0;
    }

    @Override
    void close(long address, long size) {
      call(protect, address, size, PAGE_NOACCESS, earlier, 0);
    }

    @Override
    void discard(long address, long size) {
      CCalls.call(free, address, size, MEM_DECOMMIT);
    }
  }
}
