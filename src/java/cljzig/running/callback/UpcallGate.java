package cljzig.running.callback;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import cljzig.running.memory.CCalls;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The word that every thunk asks before an upcall: how much stack that needs. It is closed as the
 * process exits, when a library's destructor may call a kept function and there is no JVM to run
 * it.
 */
final class UpcallGate {
  static final long ADDRESS = Arena.global().allocateFrom(JAVA_LONG, UpcallStack.BYTES).address();

  private static final AtomicBoolean ARRANGED = new AtomicBoolean();

  private UpcallGate() {}

  /**
   * Exit handlers run newest first, so ours is added only when the JVM shuts down. The hook is made
   * of the JDK's classes alone, or it would keep an application's class loader.
   */
  @SuppressWarnings("restricted")
  static void closeAtExit(Thunk thunk) {
    long atExit = ARRANGED.getAndSet(true) ? 0 : CCalls.standard("__cxa_atexit");
    if (atExit == 0) {
      return;
    }
    MethodHandle register =
        Linker.nativeLinker()
            .downcallHandle(
                MemorySegment.ofAddress(atExit),
                FunctionDescriptor.ofVoid(JAVA_LONG, JAVA_LONG, JAVA_LONG));
    Runnable action =
        MethodHandleProxies.asInterfaceInstance(
            Runnable.class,
            MethodHandles.insertArguments(register, 0, thunk.closeGate(), ADDRESS, 0L));
    Thread hook = new Thread(null, action, "clj-zig-callbacks", 0, false);
    hook.setContextClassLoader(null);
    try {
      Runtime.getRuntime().addShutdownHook(hook);
    } catch (IllegalStateException shuttingDown) {
      action.run();
    }
  }
}
