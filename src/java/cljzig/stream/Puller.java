package cljzig.stream;

import cljzig.codec.Reader;
import cljzig.codec.Readers;
import cljzig.contract.Failure;
import cljzig.contract.Type;
import cljzig.handle.NewHandles;
import cljzig.layout.Layouts;
import cljzig.library.Callee;
import cljzig.memory.Abi;
import cljzig.memory.CallMemory;
import cljzig.memory.LargeStack;
import cljzig.memory.Memory;
import cljzig.result.Outcome;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The native side of a function's streams.
 *
 * @param batch how many elements one pull asks for
 * @param step the outcome of one pull, or null if the elements are plain
 */
public record Puller(
    Callee callee,
    Reader element,
    long stride,
    int alignment,
    int batch,
    @Nullable Outcome step,
    long next,
    long close) {

  public static Puller of(Type.Stream type, Callee callee, Readers readers, Layouts layouts) {
    Reader element = readers.result(type.element());
    Layouts.Layout layout = layouts.of(type.element());
    if (layout.size() > LargeStack.MOST_ON_CALLERS_STACK) {
      throw Failure.of(
              "unsupported-stream", "A stream's element may take 32 KiB. Use a slice for more.")
          .build();
    }
    long free = callee.free();
    return new Puller(
        callee,
        element,
        layout.size(),
        layout.alignment(),
        callee.spec().options().readAhead(),
        type.element().isPlain()
            ? null
            : new Outcome(
                callee,
                new Outcome.OfElement(element),
                NewHandles.of(type.element(), callee, layouts),
                free,
                callee.library().isTracked(),
                false),
        callee.export("__next"),
        callee.export("__close"));
  }

  /**
   * Makes room for the elements as the memory's result, and returns the request to {@link #pull}.
   */
  long request(CallMemory memory) {
    long request = memory.allocate(Abi.Batch.SIZE, Long.BYTES);
    Memory.setWord(request + Abi.Batch.START, memory.allocateResult(stride * batch, alignment));
    Memory.setWord(request + Abi.Batch.LIMIT, batch);
    return request;
  }

  long pull(long iterator, long request, CallMemory memory) {
    return callee.call(next, iterator, request, memory.call());
  }

  @Nullable Object finish(long word, CallMemory memory) {
    Outcome outcome = Objects.requireNonNull(step);
    try {
      return outcome.decode(outcome.settle(word, memory), memory);
    } finally {
      memory.freeResult();
    }
  }

  void dispose(long iterator, CallMemory arguments) {
    try {
      callee.unseal(callee.call(close, iterator, 0, 0));
    } finally {
      arguments.release();
    }
  }
}
