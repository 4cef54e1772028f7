package cljzig.running.supervisor;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import clojure.lang.RT;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Sorts the letters of {@code supervisor/mail.zig} by the call that they come from. */
final class MessageRouter {
  // The fields of a Letter.
  private static final int NEXT = 0;
  private static final int CALLER = 8;
  private static final int CALL = 16;
  private static final int KIND = 24;
  private static final int WORD = 32;
  private static final int LENGTH = 40;
  private static final int TEXT = 48;

  private static final long ROUND_NANOS = 50_000_000;

  private record Sender(long caller, long call) {}

  /** Those of calls that run, or whose threads do. */
  private static final Map<Sender, CallOutput> BOXES = new ConcurrentHashMap<>();

  private MessageRouter() {}

  /** Starts the rounds that serve the threads of bodies, which never call the JVM themselves. */
  static void start() {
    Daemons.start("clj-zig-mail", MessageRouter::makeRounds);
  }

  /** Called from native code, on a caller's own thread. Nothing may be thrown. */
  static void rung() {
    try {
      Caller caller = Caller.current();
      deliver(caller.address(), caller.running(), null);
    } catch (Throwable _) {
      // What is left is delivered when the call ends.
    }
  }

  /**
   * Writes what a call of this thread has sent so far to {@code *err*}.
   *
   * @param reporter given once the call has ended
   */
  static void deliver(long caller, long call, @Nullable FaultFormatter reporter) {
    Sender sender = new Sender(caller, call);
    collect();
    CallOutput box = boxOf(sender);
    box.address(RT.errPrintWriter(), reporter);
    empty(sender, box);
  }

  private static void makeRounds() {
    while (true) {
      if (!BOXES.isEmpty()) {
        collect();
        BOXES.forEach(MessageRouter::empty);
      }
      Daemons.pause(ROUND_NANOS);
    }
  }

  private static void empty(Sender sender, CallOutput box) {
    if (box.empty()) {
      BOXES.remove(sender);
    }
  }

  private static CallOutput boxOf(Sender sender) {
    return BOXES.computeIfAbsent(sender, _ -> new CallOutput());
  }

  private static synchronized void collect() {
    long letter = CCalls.call(Supervisor.installed().collect(), Supervisor.installed().mailbox());
    while (letter != 0) {
      boxOf(new Sender(Memory.word(letter + CALLER), Memory.word(letter + CALL)))
          .add(
              new CallOutput.Letter(
                  CallOutput.Kind.at(letter + KIND),
                  Memory.word(letter + WORD),
                  Memory.ALL
                      .asSlice(letter + TEXT, Memory.word(letter + LENGTH))
                      .toArray(JAVA_BYTE)));
      long next = Memory.word(letter + NEXT);
      CCalls.free(letter);
      letter = next;
    }
  }
}
