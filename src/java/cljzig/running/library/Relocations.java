package cljzig.running.library;

import cljzig.running.memory.Memory;

/**
 * Points a library at instances of its globals that other libraries have, through the table that
 * {@code cljzig.building.ir.Indirection} gave it. This comes before any of its code runs.
 */
public final class Relocations {
  private static final String TABLE = "clj_zig_lasting";
  private static final String ERROR_NAMES = "clj_zig_error_table";

  // The size of a global's entry in the table, and the offsets of its words after the first.
  private static final long ENTRY = 3L * Long.BYTES;
  private static final long OFFERED = Long.BYTES;
  private static final long TARGET = 2L * Long.BYTES;

  private Relocations() {}

  /** The address of the library's own instance of the global with that index. */
  public static long own(NativeLibrary library, int global) {
    return Memory.word(entry(library, global) + OFFERED);
  }

  /** For a quick build's function, the word that says where its stub leads. Otherwise zero. */
  public static long target(NativeLibrary library, int global) {
    return Memory.word(entry(library, global) + TARGET);
  }

  /** {@code addresses} has an instance for each global of the table, and is not empty. */
  public static void bind(NativeLibrary library, long[] addresses) {
    long table = entry(library, 0);
    for (long at = table + addresses.length * ENTRY; Memory.word(at) != 0; at += 2 * Long.BYTES) {
      long word = Memory.word(at);
      int global = (int) Memory.word(at + Long.BYTES);
      long distance = addresses[global] - Memory.word(table + global * ENTRY);
      Memory.setWord(word, Memory.word(word) + distance);
    }
  }

  /**
   * Has the library's {@code @errorName} know the errors of later builds too.
   *
   * @return false if it was not built for that
   */
  public static boolean shareErrorNames(NativeLibrary library, ErrorNumbers numbers) {
    if (!library.has(ERROR_NAMES)) {
      return false;
    }
    Memory.setWord(library.address(ERROR_NAMES), numbers.slices());
    return true;
  }

  private static long entry(NativeLibrary library, int global) {
    return library.address(TABLE) + global * ENTRY;
  }
}
