package cljzig.running.foreign;

import cljzig.base.data.Failure;
import clojure.lang.Agent;
import clojure.lang.IFn;
import clojure.lang.RT;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The JVM's registry of asynchronous stubs. Safe from any thread. */
public final class AsyncStubs {
  private static final Duration AGENT_GRACE = Duration.ofSeconds(2);
  private static final IFn AWAIT_FOR = RT.var("clojure.core", "await-for");

  private record Registration(AsyncCallback callback, Dispatch dispatch) {}

  private static final Map<Long, Registration> BY_ADDRESS = new ConcurrentHashMap<>();

  static {
    try {
      Runtime.getRuntime().addShutdownHook(new Thread(AsyncStubs::shutdown, "clj-zig-stubs"));
    } catch (IllegalStateException ignored) {
      // First used from another shutdown hook: too late to add one.
    }
  }

  private AsyncStubs() {}

  /** A pointer that queues a call of {@code function} each time that native code calls it. */
  public static MemorySegment register(
      IFn function, FunctionDescriptor descriptor, Arena arena, Object dispatchMap) {
    if (descriptor.returnLayout().isPresent()) {
      throw Failure.foreign(
              "async-non-void-descriptor",
              "An async stub needs a void descriptor: it returns before its function runs")
          .build();
    }
    if (!Arena.global().equals(arena)) {
      throw Failure.foreign(
              "async-non-global-arena",
              "An async stub needs the global Arena: native code may call it at any time")
          .build();
    }
    Dispatch dispatch = Dispatch.fromMap(dispatchMap);
    var callback = new AsyncCallback(function, descriptor.argumentLayouts(), dispatch);
    MemorySegment stub = Upcall.stub(callback, descriptor, arena);
    BY_ADDRESS.put(stub.address(), new Registration(callback, dispatch));
    return stub;
  }

  /** Makes later calls of {@code stub} do nothing. Ignores a stub that is not registered. */
  public static void release(@Nullable MemorySegment stub) {
    Registration registration = stub == null ? null : BY_ADDRESS.remove(stub.address());
    if (registration != null) {
      registration.callback().release();
    }
  }

  public static int count() {
    return BY_ADDRESS.size();
  }

  /** Releases every stub, then gives their agents a short time to finish what is queued. */
  public static void shutdown() {
    List<Agent> agents = new ArrayList<>();
    BY_ADDRESS.forEach(
        (address, registration) -> {
          release(MemorySegment.ofAddress(address));
          if (registration.dispatch().target() instanceof Agent agent) {
            agents.add(agent);
          }
        });
    long deadline = System.nanoTime() + AGENT_GRACE.toNanos();
    for (Agent agent : agents) {
      await(agent, Duration.ofNanos(deadline - System.nanoTime()));
    }
  }

  private static void await(Agent agent, Duration timeout) {
    // After shutdown-agents, await-for would sit out the whole timeout even for an idle agent.
    if (agent.getQueueCount() == 0) {
      return;
    }
    try {
      AWAIT_FOR.invoke(timeout.toMillis(), agent);
    } catch (Exception e) {
      // Nothing to wait for: the agent has failed, or this thread may not block.
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
