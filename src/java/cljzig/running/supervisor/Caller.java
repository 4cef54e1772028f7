package cljzig.running.supervisor;

import cljzig.base.data.Failure;
import cljzig.running.memory.CCalls;
import cljzig.running.memory.Memory;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A Java thread, and the record of the system's thread that it runs on.
 *
 * @param address of a {@code Shared}, in {@code supervisor/Thread.zig}, which says what is in it
 */
record Caller(Thread thread, long address, long mailbox) {
  private static final int STOP = 8;
  private static final int BEREAVED = 16;
  private static final int MAILBOX = 24;

  private static final int NUMBER_SHIFT = 21;
  private static final long NEWS = 1 << 20;
  private static final long CRITICAL = 1 << 19;
  private static final long DEPTH = CRITICAL - 1;

  /** What a call adds to {@code calls} while it runs. */
  static final long STEP = 1;

  static final long CRITICAL_STEP = STEP + CRITICAL;

  /** By thread id, and cheaper than a {@code ThreadLocal}. A miss is harmless. */
  private static final @Nullable Caller[] RECENT = new Caller[1024];

  /** By address, the latest on each of the system's threads. */
  private static final Map<Long, AtomicReference<@Nullable Caller>> LATEST =
      new ConcurrentHashMap<>();

  static List<Caller> all() {
    return LATEST.values().stream().map(AtomicReference::get).filter(Objects::nonNull).toList();
  }

  static Caller current() {
    Thread thread = Thread.currentThread();
    Caller recent = RECENT[slotOf(thread)];
    return recent != null && recent.thread == thread ? recent : enlist(thread);
  }

  /** Nothing may block between this and the downcall, or a virtual thread would move. */
  static Caller enter(long step) {
    Caller caller = current();
    long calls = Memory.word(caller.calls());
    if ((calls & DEPTH) == 0) {
      Memory.setWord(caller.calls() + MAILBOX, caller.mailbox);
    }
    Memory.setWord(caller.calls(), calls + step);
    return caller;
  }

  /** Returns the call's word, or in its place the fault of a thread that the call started. */
  long leave(long word, long step, FaultFormatter reporter) {
    long before = Memory.word(calls()) - step;
    long after = (before & DEPTH) == 0 ? before + (1 << NUMBER_SHIFT) : before;
    if ((before & NEWS) != 0) {
      return leaveWithNews(word, after, reporter);
    }
    Memory.setWord(calls(), after);
    return word;
  }

  /**
   * The number of the outermost call that runs now. Zero if none does, or if another class loader
   * made it.
   */
  long running() {
    long calls = Memory.word(calls());
    return (calls & DEPTH) == 0 || Memory.word(address + MAILBOX) != mailbox
        ? 0
        : calls >>> NUMBER_SHIFT;
  }

  /** The number of the running call if it ought to stop, and otherwise zero. */
  long unwanted() {
    long call = running();
    return thread.isInterrupted() || Memory.word(address + BEREAVED) == call ? call : 0;
  }

  /** Tries once to stop the call of that number. Zero withdraws the request. */
  void stop(long call) {
    Memory.setWord(address + STOP, call);
    if (call != 0) {
      CCalls.call(Supervisor.installed().nudge(), address);
    }
  }

  void forget() {
    Objects.requireNonNull(LATEST.get(address)).compareAndSet(this, null);
  }

  /** The first field. The mask changes no address, and lets the JIT drop its check of the range. */
  private long calls() {
    return address & (Long.MAX_VALUE >>> 1);
  }

  private long leaveWithNews(long word, long after, FaultFormatter reporter) {
    long call = running();
    long outcome = CCalls.call(Supervisor.installed().leave(), address, after, word);
    if (call != 0) {
      MessageRouter.deliver(address, call, (after & DEPTH) == 0 ? reporter : null);
    }
    return outcome;
  }

  private static Caller enlist(Thread thread) {
    long address = CCalls.call(Supervisor.installed().enlist(), 0);
    if (address == 0) {
      throw Failure.of("out-of-memory", "Cannot allocate native memory for a thread.").build();
    }
    AtomicReference<@Nullable Caller> latest = LATEST.get(address);
    if (latest == null) {
      // This may block, and a virtual thread may then be on another carrier.
      LATEST.putIfAbsent(address, new AtomicReference<>());
      return enlist(thread);
    }
    Caller caller = new Caller(thread, address, Supervisor.installed().mailbox());
    latest.set(caller);
    if (!thread.isVirtual()) {
      RECENT[slotOf(thread)] = caller;
    }
    return caller;
  }

  private static int slotOf(Thread thread) {
    return (int) thread.threadId() & (RECENT.length - 1);
  }
}
