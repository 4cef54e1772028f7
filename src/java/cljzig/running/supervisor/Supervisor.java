package cljzig.running.supervisor;

import static java.lang.invoke.MethodHandles.dropArguments;
import static java.lang.invoke.MethodHandles.foldArguments;
import static java.lang.invoke.MethodHandles.insertArguments;
import static java.lang.invoke.MethodHandles.tryFinally;

import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.base.loader.SharedLibraries;
import cljzig.running.callback.UpcallStack;
import cljzig.running.jit.Methods;
import cljzig.running.memory.CCalls;
import cljzig.running.memory.LoadedImages;
import clojure.lang.ExceptionInfo;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The loaded library of {@code supervisor/main.zig}, whose handlers stay for the life of the JVM.
 * They act only on a thread that is in a call which went through this class.
 *
 * @param mailbox this class loader's own, since others may have loaded the same library
 */
public record Supervisor(
    long mailbox, long supervise, long enlist, long leave, long nudge, long collect) {
  private static final ReentrantLock LOADING = new ReentrantLock();
  private static volatile @Nullable Supervisor loaded;
  private static boolean refused;

  /** Installs it from {@code file} at the first use. Null if it is unavailable. */
  public static @Nullable Supervisor get(Supplier<@Nullable Path> file) {
    LOADING.lock();
    try {
      if (loaded == null && !refused) {
        Path library = file.get();
        if (library != null) {
          install(SharedLibraries.open(library.toString()));
        }
      }
    } catch (ExceptionInfo e) {
      if (Failure.hasCode(e, "interrupted")) {
        throw e;
      }
      refuse(String.valueOf(e.getMessage()));
    } finally {
      LOADING.unlock();
    }
    return loaded;
  }

  static Supervisor installed() {
    return Objects.requireNonNull(loaded);
  }

  /**
   * Has a function's library print, and start threads, through the supervisor.
   *
   * @param variable the address of that library's variable in {@code supervision.zig}
   */
  public void supervise(long variable) {
    CCalls.call(supervise, variable);
  }

  /**
   * The same downcall, supervised. It returns a wrapper's word.
   *
   * @param critical whether it would be a critical one outside this mode, and so must not call back
   */
  public MethodHandle watching(MethodHandle downcall, boolean critical, FaultFormatter reporter) {
    long step = critical ? Caller.CRITICAL_STEP : Caller.STEP;
    MethodHandle leave =
        insertArguments(Methods.method(Supervisor.class, "ended"), 3, step, reporter);
    return foldArguments(
        tryFinally(dropArguments(downcall, 0, Caller.class), leave),
        insertArguments(Methods.method(Caller.class, "enter"), 0, step));
  }

  /** Like {@link CCalls#call}, supervised. */
  public long call(FaultFormatter reporter, long function, long a, long b, long c) {
    Caller caller = Caller.enter(Caller.STEP);
    long word = 0;
    try {
      word = CCalls.call(function, a, b, c);
    } finally {
      word = caller.leave(word, Caller.STEP, reporter);
    }
    return word;
  }

  static long ended(
      @Nullable Throwable thrown, long word, Caller caller, long step, FaultFormatter reporter) {
    return caller.leave(word, step, reporter);
  }

  @SuppressWarnings("restricted")
  private static void install(SymbolLookup library) {
    long doorbell =
        Linker.nativeLinker()
            .upcallStub(
                Methods.method(MessageRouter.class, "rung"),
                FunctionDescriptor.ofVoid(),
                Arena.global())
            .address();
    long mailbox = CCalls.call(export(library, "install"), doorbell, UpcallStack.BYTES, 0);
    LoadedImages.forget();
    if (mailbox == 0) {
      refuse("The system refused its handlers.");
      return;
    }
    loaded =
        new Supervisor(
            mailbox,
            export(library, "supervise"),
            export(library, "enlist"),
            export(library, "leave"),
            export(library, "nudge"),
            export(library, "collect"));
    Watchdog.start();
    MessageRouter.start();
  }

  private static long export(SymbolLookup library, String name) {
    return SharedLibraries.find(library, "clj_zig_" + name).address();
  }

  private static void refuse(String reason) {
    refused = true;
    Notices.say("Native faults will end this JVM, and calls cannot be interrupted. " + reason);
  }
}
