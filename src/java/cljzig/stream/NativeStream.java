package cljzig.stream;

import cljzig.codec.Misfit;
import cljzig.contract.Failure;
import cljzig.jit.HiddenClasses;
import cljzig.memory.CallMemory;
import cljzig.result.Outcome;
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

  /** Feeds a stream's elements to {@code f}, for as long as the stream is being reduced. */
  interface Loop {
    @Nullable Object run(NativeStream stream, IFn f, @Nullable Object start);
  }

  /** Makes a stream of the iterator that a call returned. */
  public record Decoder(Puller puller, Loop loop) implements Outcome.Decoder {
    public Decoder(Puller puller) {
      this(puller, (Loop) HiddenClasses.copyOf(StreamLoop.class, puller));
    }

    @Override
    public Object decode(long iterator, CallMemory arguments) {
      if (iterator == 0) {
        throw new Misfit("corrupt-native-length", "is a null iterator");
      }
      NativeStream stream = new NativeStream(puller, loop, iterator, arguments);
      arguments.keep();
      return stream;
    }
  }

  private final Puller puller;
  private final Loop loop;
  private final long iterator;
  private final CallMemory arguments;
  private final Cleaner.Cleanable disposal;
  private final AtomicReference<State> state = new AtomicReference<>(State.FRESH);

  private NativeStream(Puller puller, Loop loop, long iterator, CallMemory arguments) {
    this.puller = puller;
    this.loop = loop;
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
    try (Reduction _ = new Reduction()) {
      Object result = loop.run(this, f, start);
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

  long iterator() {
    return iterator;
  }

  CallMemory arguments() {
    return arguments;
  }

  boolean isReducing() {
    return state.getOpaque() == State.REDUCING;
  }

  /** A resource, so that a panic in {@code deinit} does not hide an earlier exception. */
  private final class Reduction implements AutoCloseable {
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
