package cljzig.running.memory;

import cljzig.base.host.Host;

/**
 * Asks the system whether memory can be read, since a fault in Java code would end the JVM. Writing
 * a byte to a pipe fails where reading it would fault. Windows is not asked.
 */
public final class Readability {
  private static final int PAGE = 4096;

  private Readability() {}

  public static boolean isReadable(long address, long bytes) {
    if (address < 0 || address + bytes < 0) {
      return false;
    }
    for (long at = address; at < address + bytes && !Host.isWindows(); at = (at | (PAGE - 1)) + 1) {
      if (!Pipe.accepts(at)) {
        return false;
      }
    }
    return true;
  }

  private static final class Pipe {
    private static final long WRITE = CCalls.standard("write");
    private static final long READ = CCalls.standard("read");

    /** The two descriptors, and then a byte to read into. */
    private static final long ENDS = CCalls.malloc(2 * Long.BYTES);

    private static final boolean OPEN = (int) CCalls.call(CCalls.standard("pipe"), ENDS) == 0;

    static synchronized boolean accepts(long address) {
      if (!OPEN) {
        return true;
      }
      long ends = Memory.word(ENDS);
      return CCalls.call(WRITE, ends >>> Integer.SIZE, address, 1) == 1
          && CCalls.call(READ, ends & 0xffffffffL, ENDS + Long.BYTES, 1) == 1;
    }
  }
}
