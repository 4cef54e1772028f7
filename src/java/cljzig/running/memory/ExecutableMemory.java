package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.base.data.Failure;
import cljzig.base.host.Host;
import cljzig.base.loader.SharedLibraries;
import cljzig.running.jit.Methods;
import clojure.lang.ExceptionInfo;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.Collections;

/** Machine code that was made at run time. It is read-only, and is never unmapped. */
public sealed interface ExecutableMemory {
  long address();

  long size();

  /** Maps the same memory at another address, which it returns. Zero if the system will not. */
  long alias();

  /** Takes a mapping out of the working set. It still works, at the cost of page faults. */
  void evict(long address);

  /** Copies of {@code page}, up to {@code size} bytes. */
  static ExecutableMemory repeating(byte[] page, long size) {
    return Host.isWindows() ? Windows.create(page, size) : Posix.create(page, size);
  }

  private static void fill(long address, long size, byte[] page) {
    for (long offset = 0; offset < size; offset += page.length) {
      MemorySegment.copy(page, 0, Memory.ALL, JAVA_BYTE, address + offset, page.length);
    }
  }

  private static ExceptionInfo refused() {
    return Failure.of("out-of-memory", "The system refused executable memory for a callback.")
        .build();
  }

  record Posix(long address, long size) implements ExecutableMemory {
    private static final boolean IS_MAC = Host.os().equals("macos");
    private static final int PROT_READ_WRITE = 1 | 2;
    private static final int PROT_READ_EXEC = 1 | 4;
    private static final int MREMAP_MAYMOVE = 1;
    private static final int MADV_DONTNEED = 4;
    private static final int VM_FLAGS_ANYWHERE = 1;

    /** Anonymous. On Linux it is shared too, as only such a mapping can have an alias. */
    private static final int MAP_FLAGS = IS_MAC ? 0x1000 | 2 : 0x20 | 1;

    static Posix create(byte[] page, long size) {
      long address = call("mmap", 0, size, PROT_READ_WRITE, MAP_FLAGS, -1, 0);
      if (address == -1) {
        throw refused();
      }
      fill(address, size, page);
      if ((int) call("mprotect", address, size, PROT_READ_EXEC) != 0) {
        throw refused();
      }
      if (IS_MAC) {
        call("sys_icache_invalidate", address, size);
      }
      return new Posix(address, size);
    }

    @Override
    public long alias() {
      // An old size of zero asks mremap for a second mapping.
      return IS_MAC ? machAlias() : Math.max(0, call("mremap", address, 0, size, MREMAP_MAYMOVE));
    }

    @Override
    public void evict(long alias) {
      if (!IS_MAC) {
        call("madvise", alias, size, MADV_DONTNEED);
      }
    }

    @SuppressWarnings("restricted")
    private long machAlias() {
      long remap = CCalls.standard("mach_vm_remap");
      long self = CCalls.standard("mach_task_self");
      if (remap == 0 || self == 0) {
        return 0;
      }
      MemoryLayout[] parameters = new MemoryLayout[11];
      Arrays.fill(parameters, JAVA_LONG);
      try (Arena arena = Arena.ofConfined()) {
        long task = CCalls.call(self, 0);
        long out = arena.allocate(JAVA_LONG, 3).address();
        long[] arguments = {
          task, out, size, 0, VM_FLAGS_ANYWHERE, task, address, 0, out + 8, out + 16, 0
        };
        MethodHandle function =
            Linker.nativeLinker()
                .downcallHandle(
                    MemorySegment.ofAddress(remap), FunctionDescriptor.of(JAVA_INT, parameters))
                .asSpreader(long[].class, arguments.length);
        return (int) function.invokeExact(arguments) == 0 ? Memory.word(out) : 0;
      } catch (Throwable t) {
        throw Methods.rethrow(t);
      }
    }

    private static long call(String function, long... arguments) {
      return SystemCall.call(CCalls.standard(function), arguments);
    }
  }

  record Windows(long section, long address, long size) implements ExecutableMemory {
    private static final int PAGE_EXECUTE_READWRITE = 0x40;
    private static final int FILE_MAP_WRITE = 0x2;
    private static final int FILE_MAP_READ_EXECUTE = 0x4 | 0x20;

    @SuppressWarnings("restricted")
    private static final SymbolLookup KERNEL32 =
        SymbolLookup.libraryLookup("kernel32", Arena.global());

    static Windows create(byte[] page, long size) {
      long section = call("CreateFileMappingW", -1, 0, PAGE_EXECUTE_READWRITE, 0, size, 0);
      long writable = view(section, FILE_MAP_WRITE);
      if (writable == 0) {
        throw refused();
      }
      fill(writable, size, page);
      call("UnmapViewOfFile", writable);
      long address = view(section, FILE_MAP_READ_EXECUTE);
      if (address == 0) {
        throw refused();
      }
      call("FlushInstructionCache", -1, address, size);
      return new Windows(section, address, size);
    }

    @Override
    public long alias() {
      return view(section, FILE_MAP_READ_EXECUTE);
    }

    /** This is the documented effect of unlocking pages that are not locked. */
    @Override
    public void evict(long alias) {
      call("VirtualUnlock", alias, size);
    }

    private static long view(long section, int access) {
      return call("MapViewOfFile", section, access);
    }

    private static long call(String function, long... arguments) {
      return SystemCall.call(SharedLibraries.find(KERNEL32, function).address(), arguments);
    }
  }

  /** As {@link CCalls}, for up to six words. Those that are left out are zero. */
  final class SystemCall {
    private static final int WORDS = 6;

    @SuppressWarnings("restricted")
    private static final MethodHandle CALL =
        Linker.nativeLinker()
            .downcallHandle(
                FunctionDescriptor.of(
                    JAVA_LONG, Collections.nCopies(WORDS, JAVA_LONG).toArray(new MemoryLayout[0])));

    private SystemCall() {}

    private static long call(long function, long[] arguments) {
      long[] w = Arrays.copyOf(arguments, WORDS);
      try {
        return (long)
            CALL.invokeExact(MemorySegment.ofAddress(function), w[0], w[1], w[2], w[3], w[4], w[5]);
      } catch (Throwable t) {
        throw Methods.rethrow(t);
      }
    }
  }
}
