package cljzig.call;

/**
 * The records that the JVM shares with the Zig runtime, as byte offsets. Baked libraries have these
 * built in, so a change here is a new baked format.
 */
final class Abi {
  private Abi() {}

  /** {@code library.zig}. */
  static final class Library {
    static final String SYMBOL = "clj_zig_library";
    static final int RELEASE_FAULT = 0;
    static final int TRACKER = 8;

    private Library() {}
  }

  /** {@code call.zig}, and the chunks of {@code arena.zig}. */
  static final class Call {
    static final int LENDING = 0;
    static final int PROBLEM = 8;
    static final int PROBLEM_SITE = 16;
    static final int CLAIMS = 24;
    static final int CLAIM_COUNT = 32;
    static final int CLEANUP = 40;
    static final int CHUNKS = 48;
    static final int SIZE = 4096;
    static final int CLAIM_ADDRESS = 0;
    static final int CLAIM_BYTES = 8;
    static final int CLAIM_SITE = 16;
    static final int CLAIM_SIZE = 24;
    static final int CHUNK_NEXT = 0;
    static final int CHUNK_BYTES = 8;

    private Call() {}
  }

  /** {@code fault.zig}. */
  static final class Fault {
    static final long TAG = 0x7ff5;
    static final int ADDRESS_BITS = 48;
    static final int KIND = 0;
    static final int VALUE = 8;
    static final int MESSAGE_LENGTH = 16;
    static final int TRACE_LENGTH = 24;
    static final int TRACE = 32;
    static final int MESSAGE = 288;

    private Fault() {}
  }

  /** {@code tracker.zig}: the {@code Service}, and a {@code Block}. */
  static final class Tracker {
    static final int KNOWS = 16;
    static final int LIST = 24;
    static final int BLOCK_BYTES = 8;
    static final int BLOCK_OWNER = 16;
    static final int BLOCK_SERIAL = 24;
    static final int BLOCK_SIZE = 32;

    private Tracker() {}
  }

  /** {@code stream.zig}. */
  static final class Batch {
    static final int START = 0;
    static final int LIMIT = 8;
    static final int DONE = 16;
    static final int SIZE = 24;

    private Batch() {}
  }

  /** {@code raw.zig}. */
  static final class RawExports {
    static final int ENTRY = 0;
    static final int FREE = 8;
    static final int NEXT = 16;

    private RawExports() {}
  }
}
