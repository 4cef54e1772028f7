package cljzig.running.library;

import cljzig.running.memory.Memory;

/**
 * Points a library at instances of its globals that other libraries have, through the table that
 * {@code cljzig.building.ir.Indirection} gave it. This comes before any of its code runs.
 */
public final class Relocations {
  private static final String TABLE = "clj_zig_lasting";
  private static final String ERROR_NAMES = "clj_zig_error_table";

  private Relocations() {}

  /** The address of the library's own instance of the global with that index. */
  public static long own(NativeLibrary library, int global) {
    return Memory.word(library.address(TABLE) + (long) global * Long.BYTES);
  }

  /** {@code addresses} has an instance for each global of the table, and is not empty. */
  public static void bind(NativeLibrary library, long[] addresses) {
    long table = library.address(TABLE);
    for (long at = table + (long) addresses.length * Long.BYTES;
        Memory.word(at) != 0;
        at += 2 * Long.BYTES) {
      long word = Memory.word(at);
      int global = (int) Memory.word(at + Long.BYTES);
      long distance = addresses[global] - Memory.word(table + (long) global * Long.BYTES);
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
}
