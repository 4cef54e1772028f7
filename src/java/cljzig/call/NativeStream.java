package cljzig.call;

import cljzig.contract.Failure;
import clojure.lang.IFn;
import clojure.lang.IReduceInit;
import clojure.lang.Reduced;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A Zig iterator, which can be reduced once. It is disposed of when that reduction ends, when it is
 * closed, or when it is collected unused. Until then it keeps its call's arguments alive.
 */
public final class NativeStream implements IReduceInit, AutoCloseable {
  private static final Cleaner CLEANER = Cleaner.create();

  private enum State {
    FRESH,
    REDUCING,
    /** Closed during the reduction, which stops and disposes of the iterator itself. */
    CLOSING,
    DONE
  }

  private final Puller puller;
  private final long iterator;
  private final CallMemory arguments;
  private final Cleaner.Cleanable disposal;
  private final AtomicReference<State> state = new AtomicReference<>(State.FRESH);

  NativeStream(Puller puller, long iterator, CallMemory arguments) {
    this.puller = puller;
    this.iterator = iterator;
    this.arguments = arguments;
    this.disposal = CLEANER.register(this, () -> puller.dispose(iterator, arguments));
  }

  @Override
  public @Nullable Object reduce(IFn f, @Nullable Object start) {
    if (!state.compareAndSet(State.FRESH, State.REDUCING)) {
      throw Failure.of(
              "stream-consumed",
              "This stream of "
                  + puller.callee().name()
                  + " has been reduced or closed. Call the function again.")
          .with("var", puller.callee().name())
          .build();
    }
    try (Reduction reduction = new Reduction()) {
      Object result = reduction.run(f, start);
      return result instanceof Reduced reduced ? reduced.deref() : result;
    }
  }

  @Override
  public void close() {
    if (state.compareAndSet(State.FRESH, State.DONE)) {
      disposal.clean();
    } else {
      state.compareAndSet(State.REDUCING, State.CLOSING);
    }
  }

  /** A resource, so that a panic in {@code deinit} does not hide an earlier exception. */
  private final class Reduction implements AutoCloseable {
    @Nullable Object run(IFn f, @Nullable Object start) {
      CallMemory memory = CallMemory.acquire();
      try {
        long request = puller.request(memory);
        return puller.step() == null
            ? inBatches(f, start, request, memory)
            : oneByOne(f, start, request, memory);
      } finally {
        memory.release();
      }
    }

    /** Plain elements own nothing. Those that came before a panic are delivered before it. */
    private @Nullable Object inBatches(
        IFn f, @Nullable Object start, long request, CallMemory memory) {
      Reader element = puller.element();
      long batch = memory.result();
      long stride = puller.stride();
      Object result = start;
      while (isOpen()) {
        long word = puller.pull(iterator, request, memory);
        Fault fault = Fault.isOne(word) ? Fault.take(word, puller.callee().library()) : null;
        long count = fault == null ? word : Memory.word(request + Abi.Batch.DONE);
        for (long i = 0; i < count; i++) {
          result = f.invoke(result, element.read(batch + i * stride, 0));
          if (result instanceof Reduced || !isOpen()) {
            return result;
          }
        }
        if (fault != null) {
          throw Handles.rethrow(puller.callee().exception(fault));
        }
        if (count < puller.batch()) {
          break;
        }
      }
      return result;
    }

    /** Each other element is copied and freed like the result of a call. */
    private @Nullable Object oneByOne(
        IFn f, @Nullable Object start, long request, CallMemory memory) {
      memory.continueCall(arguments);
      Object result = start;
      while (isOpen() && !(result instanceof Reduced)) {
        Object element = puller.finish(puller.pull(iterator, request, memory), memory);
        if (Memory.word(request + Abi.Batch.DONE) == 0) {
          break;
        }
        result = f.invoke(result, element);
      }
      return result;
    }

    private boolean isOpen() {
      return state.getOpaque() == State.REDUCING;
    }

    @Override
    public void close() {
      try {
        state.set(State.DONE);
        disposal.clean();
      } finally {
        Reference.reachabilityFence(NativeStream.this);
      }
    }
  }
}
