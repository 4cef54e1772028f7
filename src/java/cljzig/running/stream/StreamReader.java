package cljzig.running.stream;

import cljzig.base.data.Failure;
import cljzig.model.layout.Layouts;
import cljzig.model.type.Type;
import cljzig.running.codec.Reader;
import cljzig.running.codec.Readers;
import cljzig.running.handle.NewHandles;
import cljzig.running.library.Callee;
import cljzig.running.memory.Abi;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.LargeStack;
import cljzig.running.memory.Memory;
import cljzig.running.result.ResultHandler;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The native side of a function's streams.
 *
 * @param batch how many elements one pull asks for
 * @param step the outcome of one pull, or null if the elements are plain
 */
public record StreamReader(
    Callee callee,
    Reader element,
    long stride,
    int alignment,
    int batch,
    @Nullable ResultHandler step,
    long next,
    long close) {

  public static StreamReader of(Type.Stream type, Callee callee, Readers readers, Layouts layouts) {
    Reader element = readers.result(type.element());
    Layouts.Layout layout = layouts.of(type.element());
    if (layout.size() > LargeStack.MOST_ON_CALLERS_STACK) {
      throw Failure.of(
              "unsupported-stream", "A stream's element may take 32 KiB. Use a slice for more.")
          .build();
    }
    long free = callee.free();
    return new StreamReader(
        callee,
        element,
        layout.size(),
        layout.alignment(),
        callee.spec().options().readAhead(),
        type.element().isPlain()
            ? null
            : new ResultHandler(
                callee,
                new ResultHandler.OfElement(element),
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
    ResultHandler outcome = Objects.requireNonNull(step);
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
