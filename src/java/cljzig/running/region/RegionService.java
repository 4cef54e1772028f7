package cljzig.running.region;

import cljzig.base.data.Failure;
import cljzig.running.library.NativeLibrary;
import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import java.util.LinkedHashSet;
import java.util.Set;

/** The functions of {@code regions.zig}, in the order of its table. */
enum RegionService {
  JOIN,
  CREATE,
  DESTROY,
  ABSORB,
  SWEEP,
  SHARE_COPIES,
  LIST,
  STATE_OF,
  WATCH,
  IS_READABLE;

  private static final String SYMBOL = "clj_zig_regions";

  /** Those of one library serve all. */
  private static volatile long functions;

  private static long blocks;

  /** The tables of the libraries that came before any needed a region. */
  private static final Set<Long> WAITING = new LinkedHashSet<>();

  /** Has a library share the one table of blocks. False if it knows nothing of regions. */
  static synchronized boolean join(NativeLibrary library) {
    long own = library.wordOr(SYMBOL, 0);
    if (own != 0 && blocks != 0) {
      CCalls.call(JOIN.in(own), blocks);
    } else if (own != 0) {
      WAITING.add(own);
    }
    return own != 0;
  }

  /** Makes that table, unless it is there. Some library has joined. */
  static synchronized void start() {
    for (long own : WAITING) {
      blocks = requireMemory(CCalls.call(JOIN.in(own), blocks));
      functions = own;
    }
    WAITING.clear();
  }

  static long requireMemory(long address) {
    if (address == 0) {
      throw Failure.of("out-of-memory", "Cannot allocate native memory for a handle.").build();
    }
    return address;
  }

  long call(long a) {
    return call(a, 0, 0);
  }

  long call(long a, long b, long c) {
    return CCalls.call(in(functions), a, b, c);
  }

  @SuppressWarnings("EnumOrdinal") // The order is that of the table.
  private long in(long table) {
    return Memory.word(table + (long) ordinal() * Long.BYTES);
  }
}
