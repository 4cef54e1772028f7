package cljzig.running.memory;

/**
 * The records that the JVM shares with the Zig runtime, as byte offsets. Baked libraries have these
 * built in, so a change here is a new baked format.
 */
public final class Abi {
  private Abi() {}

  /** {@code library.zig}. */
  public static final class Library {
    public static final String SYMBOL = "clj_zig_library";
    public static final String ERROR_NAMES = "clj_zig_error_names";
    public static final int RELEASE_FAULT = 0;
    public static final int TRACKER = 8;

    /** {@code format} of {@code library.zig}, which formats 1 and 2 lack. */
    public static final String FORMAT = "clj_zig_format";

    /** {@code minor} of {@code compat.zig}. A library that lacks it is from Zig 0.16. */
    public static final String RELEASE = "clj_zig_release";

    /** {@code shareKey} of {@code per_thread.zig}, which only libraries for macOS export. */
    public static final String THREAD_KEY = "clj_zig_thread_key";

    /** The variable of {@code supervision.zig}, which the first baked libraries lack. */
    public static final String SUPERVISOR = "clj_zig_supervisor";

    /** The variable of {@code kept.zig}, which only libraries with handles export. */
    public static final String KEPT = "clj_zig_kept";

    /** How the names of {@code jni.zig}'s exports start. Released libraries lack them. */
    static final String JNI = "clj_zig_jni_";

    /** From {@code respell.zig}: some const argument is given to a parameter that is not const. */
    public static final String DROPS_CONST = "clj_zig_drops_const";

    private Library() {}
  }

  /** {@code call.zig}, and the chunks of {@code arena.zig}. */
  public static final class Call {
    static final int LENDING = 0;
    public static final int PROBLEM = 8;
    public static final int PROBLEM_SITE = 16;
    public static final int CLAIMS = 24;
    public static final int CLAIM_COUNT = 32;
    public static final int CLEANUP = 40;
    public static final int CHUNKS = 48;
    static final int SIZE = 4096;
    public static final int CLAIM_ADDRESS = 0;
    public static final int CLAIM_BYTES = 8;
    public static final int CLAIM_SITE = 16;
    public static final int CLAIM_SIZE = 24;
    static final int CHUNK_NEXT = 0;
    static final int CHUNK_BYTES = 8;

    private Call() {}
  }

  /** {@code fault.zig}. */
  public static final class Fault {
    public static final long TAG = 0x7ff5;
    public static final int ADDRESS_BITS = 48;
    public static final int KIND = 0;
    public static final int VALUE = 8;
    public static final int MESSAGE_LENGTH = 16;
    public static final int TRACE_LENGTH = 24;
    public static final int TRACE = 32;
    public static final int MESSAGE = 288;

    private Fault() {}
  }

  /** {@code tracker.zig}: the {@code Service}, and a {@code Block}. */
  public static final class Tracker {
    public static final int KNOWS = 16;
    public static final int LIST = 24;
    public static final int BLOCK_BYTES = 8;
    public static final int BLOCK_OWNER = 16;
    public static final int BLOCK_SERIAL = 24;
    public static final int BLOCK_SIZE = 32;

    private Tracker() {}
  }

  /** {@code stream.zig}. */
  public static final class Batch {
    public static final int START = 0;
    public static final int LIMIT = 8;
    public static final int DONE = 16;
    public static final int SIZE = 24;

    private Batch() {}
  }

  /** {@code raw.zig}. */
  public static final class RawExports {
    public static final int ENTRY = 0;
    public static final int FREE = 8;
    public static final int NEXT = 16;

    private RawExports() {}
  }
}
