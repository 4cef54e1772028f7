package cljzig.running.memory;

import cljzig.base.loader.SharedLibraries;
import java.io.File;
import java.lang.foreign.Arena;
import java.lang.foreign.SymbolLookup;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * Asks the system's loader which loaded file an address belongs to. A literal of any library, also
 * one of C, is thus known for what it is.
 */
public final class LoadedImages {
  private static final int PAGE_BITS = 12;
  private static final int REMEMBERED = 4096;

  /** Each entry is a page's number, and in its lowest bit whether the page is in a file. */
  private static volatile AtomicLongArray pages = new AtomicLongArray(REMEMBERED);

  /**
   * Where an address is, as the loader knows it.
   *
   * @param base where {@code file} is loaded
   * @param name empty if the address is in nothing that the file exports
   */
  public record LoadedSymbol(long base, String file, String name) {}

  private LoadedImages() {}

  public static boolean isStatic(long address) {
    long page = address >>> PAGE_BITS;
    AtomicLongArray known = pages;
    int slot = (int) page & (REMEMBERED - 1);
    long entry = known.getOpaque(slot);
    if (entry >>> 1 != page) {
      entry = page << 1 | (baseOf(address) == 0 ? 0 : 1);
      known.setOpaque(slot, entry);
    }
    return (entry & 1) != 0;
  }

  /** A library that has just been loaded may lie where heap memory was. */
  public static void forget() {
    pages = new AtomicLongArray(REMEMBERED);
  }

  /** Where the file that holds {@code address} is loaded, or zero if none holds it. */
  public static long baseOf(long address) {
    CallMemory memory = CallMemory.acquire();
    try {
      return Loader.baseOf(address, memory.allocate(4 * Long.BYTES, Long.BYTES));
    } finally {
      memory.release();
    }
  }

  /** What the loader knows of {@code address}. Null if no file holds it, and on Windows. */
  public static @Nullable LoadedSymbol symbolAt(long address) {
    CallMemory memory = CallMemory.acquire();
    try {
      long info = memory.allocate(4 * Long.BYTES, Long.BYTES);
      long base = Loader.WINDOWS ? 0 : Loader.baseOf(address, info);
      // The first field of Dl_info is dli_fname, and the third dli_sname.
      return base == 0 ? null : new LoadedSymbol(base, textAt(info), textAt(info + 2 * Long.BYTES));
    } finally {
      memory.release();
    }
  }

  private static String textAt(long pointer) {
    return Memory.word(pointer) == 0 ? "" : Memory.terminatedString(Memory.word(pointer));
  }

  private static final class Loader {
    private static final boolean WINDOWS = File.separatorChar == '\\';

    /** GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS and _UNCHANGED_REFCOUNT. */
    private static final long BY_ADDRESS = 0x4 | 0x2;

    private static final long QUERY =
        WINDOWS ? kernel32("GetModuleHandleExW") : CCalls.standard("dladdr");

    static long baseOf(long address, long out) {
      if (WINDOWS) {
        return (int) CCalls.call(QUERY, BY_ADDRESS, address, out) == 0 ? 0 : Memory.word(out);
      }
      // The second field of Dl_info is dli_fbase.
      return (int) CCalls.call(QUERY, address, out, 0) == 0 ? 0 : Memory.word(out + Long.BYTES);
    }

    @SuppressWarnings("restricted")
    private static long kernel32(String name) {
      return SharedLibraries.find(SymbolLookup.libraryLookup("kernel32", Arena.global()), name)
          .address();
    }
  }
}
