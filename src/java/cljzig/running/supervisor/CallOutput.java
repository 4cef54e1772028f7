package cljzig.running.supervisor;

import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.running.memory.Memory;
import java.io.ByteArrayOutputStream;
import java.io.PrintWriter;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/** What one call and its threads have sent, on its way to that call's {@code *err*}. */
final class CallOutput {
  /** In the order of {@code mail.zig}. */
  enum Kind {
    TEXT,
    THREAD_STARTED,
    THREAD_ENDED;

    static Kind at(long address) {
      return values()[(int) Memory.word(address)];
    }
  }

  /**
   * @param word of a fault to report, or zero
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Letter(Kind kind, long word, byte[] text) {}

  private final Queue<Letter> letters = new ConcurrentLinkedQueue<>();
  private final ByteArrayOutputStream text = new ByteArrayOutputStream();
  private @Nullable PrintWriter err;
  private @Nullable FaultFormatter reporter;
  private int threads;

  /** Never waits for a slow writer. */
  void add(Letter letter) {
    letters.add(letter);
  }

  /** Says where letters go. A reporter also says that the call has ended. */
  synchronized void address(PrintWriter err, @Nullable FaultFormatter reporter) {
    this.err = err;
    this.reporter = reporter;
  }

  /** Writes what it can. Returns whether nothing more will come. */
  synchronized boolean empty() {
    if (err == null) {
      return false;
    }
    for (Letter next; (next = letters.peek()) != null && (next.word() == 0 || reporter != null); ) {
      letters.remove();
      text.writeBytes(next.text());
      threads += next.kind() == Kind.THREAD_STARTED ? 1 : next.kind() == Kind.THREAD_ENDED ? -1 : 0;
      if (next.word() != 0 && reporter != null) {
        text.writeBytes(("clj-zig: " + reporter.report(next.word()) + "\n").getBytes(UTF_8));
      }
    }
    boolean last = reporter != null && threads == 0;
    write(err, last);
    return last;
  }

  private void write(PrintWriter to, boolean last) {
    byte[] bytes = text.toByteArray();
    int whole = last ? bytes.length : wholeCharacters(bytes);
    text.reset();
    text.write(bytes, whole, bytes.length - whole);
    try {
      if (whole > 0) {
        to.write(new String(bytes, 0, whole, UTF_8));
        to.flush();
      }
    } catch (RuntimeException _) {
      // As with Zig's own printing, a failure is no concern of the call's.
    }
  }

  /** How many bytes come before a character of which the rest is still to be sent. */
  private static int wholeCharacters(byte[] utf8) {
    for (int have = 1; have <= Math.min(3, utf8.length); have++) {
      int leadingOnes = Integer.numberOfLeadingZeros(~(utf8[utf8.length - have] << 24));
      if (leadingOnes != 1) {
        return leadingOnes > have ? utf8.length - have : utf8.length;
      }
    }
    return utf8.length;
  }
}
