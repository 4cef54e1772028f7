package cljzig.running.stream;

import cljzig.base.data.Failure;
import cljzig.base.data.Opaque;
import cljzig.running.codec.ConversionException;
import cljzig.running.jit.HiddenClasses;
import cljzig.running.memory.CallMemory;
import cljzig.running.result.ResultHandler;
import clojure.lang.AFn;
import clojure.lang.IFn;
import clojure.lang.IReduce;
import clojure.lang.ISeq;
import clojure.lang.LazySeq;
import clojure.lang.RT;
import clojure.lang.Reduced;
import clojure.lang.SeqIterator;
import clojure.lang.Seqable;
import clojure.lang.Sequential;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.AbstractCollection;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A Zig iterator, which can be walked once, by a reduction or as a lazy seq. It is disposed of when
 * that walk ends, when it is closed, or when it is collected. Until then it keeps its call's
 * arguments alive.
 *
 * <p>Many functions look at the start of their argument twice, so it has the head of its seq until
 * the walk is well under way.
 */
public final class NativeStream extends AbstractCollection<Object>
    implements IReduce, Seqable, Sequential, AutoCloseable, Opaque {
  private static final Cleaner CLEANER = Cleaner.create();
  private static final int REMEMBERED = 64;

  private enum State {
    FRESH,
    /** Between two steps of its seq. */
    PAUSED,
    REDUCING,
    /** Closed during the reduction, which stops and disposes of the iterator itself. */
    CLOSING,
    DONE;

    State closed() {
      return this == REDUCING || this == CLOSING ? CLOSING : DONE;
    }
  }

  /** Feeds a stream's elements to {@code f}, for as long as the stream is being reduced. */
  interface Loop {
    @Nullable Object run(NativeStream stream, IFn f, @Nullable Object start);
  }

  /** Makes a stream of the iterator that a call returned. */
  public record Decoder(StreamReader puller, Loop loop) implements ResultHandler.Decoder {
    public Decoder(StreamReader puller) {
      this(puller, (Loop) HiddenClasses.copyOf(StreamLoop.class, puller));
    }

    @Override
    public Object decode(long iterator, CallMemory arguments) {
      if (iterator == 0) {
        throw new ConversionException("corrupt-native-length", "is a null iterator");
      }
      NativeStream stream = new NativeStream(puller, loop, iterator, arguments);
      arguments.keep();
      return stream;
    }
  }

  private final StreamReader puller;
  private final Loop loop;
  private final long iterator;
  private final CallMemory arguments;
  private final Cleaner.Cleanable disposal;
  private final AtomicReference<State> state = new AtomicReference<>(State.FRESH);
  private volatile @Nullable LazySeq head;

  private NativeStream(StreamReader puller, Loop loop, long iterator, CallMemory arguments) {
    this.puller = puller;
    this.loop = loop;
    this.iterator = iterator;
    this.arguments = arguments;
    this.disposal = CLEANER.register(this, () -> puller.dispose(iterator, arguments));
  }

  @Override
  public @Nullable Object reduce(IFn f, @Nullable Object start) {
    if (head != null) {
      return RT.var("clojure.core", "reduce").invoke(f, start, seq());
    }
    move(State.FRESH, State.REDUCING);
    try (Reduction _ = new Reduction()) {
      Object result = loop.run(this, f, start);
      return result instanceof Reduced reduced ? reduced.deref() : result;
    }
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public @Nullable Object reduce(IFn f) {
    Object none = new Object();
    IFn fromFirst =
        new AFn() {
          @Override
          public @Nullable Object invoke(@Nullable Object result, @Nullable Object element) {
            return result == none ? element : f.invoke(result, element);
          }
        };
    Object result = reduce(fromFirst, none);
    return result == none ? f.invoke() : result;
  }

  @Override
  public @Nullable ISeq seq() {
    LazySeq started = head;
    if (started == null) {
      move(State.FRESH, State.PAUSED);
      started = new LazySeq(new SeqStep(this, puller.step() == null ? puller.batch() : 1));
      head = started;
    }
    return started.seq();
  }

  @Override
  @SuppressWarnings("unchecked")
  public Iterator<Object> iterator() {
    return new SeqIterator(seq());
  }

  @Override
  public boolean isEmpty() {
    return seq() == null;
  }

  @Override
  public int size() {
    int count = 0;
    for (ISeq rest = seq(); rest != null; rest = rest.next()) {
      count = Math.incrementExact(count);
    }
    return count;
  }

  @Override
  public Object[] toArray() {
    return RT.seqToArray(seq());
  }

  @Override
  public <T> T[] toArray(T[] array) {
    return Arrays.asList(toArray()).toArray(array);
  }

  @Override
  public void close() {
    head = null;
    State before = state.getAndUpdate(State::closed);
    if (before == State.FRESH || before == State.PAUSED) {
      disposal.clean();
    }
  }

  /** Printing it asks for no element. */
  @Override
  public String toString() {
    return "#clj-zig/stream["
        + puller.callee().name()
        + "]@"
        + Integer.toHexString(System.identityHashCode(this))
        + switch (Objects.requireNonNull(state.get())) {
          case FRESH -> "";
          case PAUSED, REDUCING -> ":started";
          case CLOSING, DONE -> ":closed";
        };
  }

  /**
   * Goes on until {@code f} gives a reduced value, and pauses there. Returns false at the end. A
   * close is not the end: the next step throws, so that a seq is never cut short unnoticed.
   *
   * @param taken how many elements the seq has had
   */
  boolean resume(IFn f, long taken) {
    if (taken >= REMEMBERED) {
      head = null;
    }
    move(State.PAUSED, State.REDUCING);
    try (Reduction reduction = new Reduction()) {
      boolean stopped = loop.run(this, f, null) instanceof Reduced;
      reduction.paused = stopped && state.compareAndSet(State.REDUCING, State.PAUSED);
      return stopped || !isReducing();
    }
  }

  long address() {
    return iterator;
  }

  CallMemory arguments() {
    return arguments;
  }

  boolean isReducing() {
    return state.getOpaque() == State.REDUCING;
  }

  private void move(State from, State to) {
    if (!state.compareAndSet(from, to)) {
      throw Failure.of(
              "stream-consumed",
              "This stream of "
                  + puller.callee().name()
                  + " has been walked or closed. Call the function again, or keep its seq.")
          .with("var", puller.callee().name())
          .build();
    }
  }

  /** A resource, so that a panic in {@code deinit} does not hide an earlier exception. */
  private final class Reduction implements AutoCloseable {
    boolean paused;

    @Override
    public void close() {
      try {
        if (!paused) {
          state.set(State.DONE);
          disposal.clean();
        }
      } finally {
        Reference.reachabilityFence(NativeStream.this);
      }
    }
  }
}
