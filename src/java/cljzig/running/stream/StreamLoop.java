package cljzig.running.stream;

import cljzig.running.callback.PendingFailure;
import cljzig.running.jit.HiddenClasses;
import cljzig.running.jit.Methods;
import cljzig.running.library.Fault;
import cljzig.running.memory.Abi;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.IFn;
import clojure.lang.Reduced;
import java.lang.invoke.MethodHandles;
import org.jspecify.annotations.Nullable;

/**
 * A template, copied once per function that returns a stream. So its puller is a constant, and the
 * JIT learns what that function's streams are reduced with.
 */
final class StreamLoop implements NativeStream.Loop {
  private static final StreamReader PULLER =
      HiddenClasses.classData(MethodHandles.lookup(), StreamReader.class);

  @Override
  public @Nullable Object run(NativeStream stream, IFn f, @Nullable Object start) {
    CallMemory memory = CallMemory.acquire();
    try {
      return PULLER.step() == null
          ? inBatches(stream, f, start, memory)
          : oneByOne(stream, f, start, memory);
    } finally {
      memory.release();
    }
  }

  /** Plain elements own nothing. Those that came before a panic are delivered before it. */
  private static @Nullable Object inBatches(
      NativeStream stream, IFn f, @Nullable Object start, CallMemory memory) {
    long request = PULLER.request(memory);
    long batch = memory.result();
    Object result = start;
    while (stream.isReducing()) {
      long word = PULLER.pull(stream.address(), request, memory);
      Fault fault = Fault.isOne(word) ? Fault.take(word, PULLER.callee().library()) : null;
      PendingFailure.rethrow();
      long count = fault == null ? word : Memory.word(request + Abi.Batch.DONE);
      for (int i = 0; i < PULLER.batch() && i < count; i++) {
        result = f.invoke(result, PULLER.element().read(batch + i * PULLER.stride(), 0));
        if (result instanceof Reduced || !stream.isReducing()) {
          return result;
        }
      }
      if (fault != null) {
        throw Methods.rethrow(PULLER.callee().exception(fault));
      }
      if (count < PULLER.batch()) {
        break;
      }
    }
    return result;
  }

  /** Each other element is copied and freed like the result of a call. */
  private static @Nullable Object oneByOne(
      NativeStream stream, IFn f, @Nullable Object start, CallMemory memory) {
    long request = PULLER.request(memory);
    memory.continueCall(stream.arguments());
    Object result = start;
    while (stream.isReducing() && !(result instanceof Reduced)) {
      Object element = PULLER.finish(PULLER.pull(stream.address(), request, memory), memory);
      if (Memory.word(request + Abi.Batch.DONE) == 0) {
        break;
      }
      result = f.invoke(result, element);
    }
    return result;
  }
}
