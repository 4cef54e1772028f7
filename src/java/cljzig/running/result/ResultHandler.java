package cljzig.running.result;

import cljzig.model.layout.Layouts;
import cljzig.running.callback.PendingFailure;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Reader;
import cljzig.running.codec.Segments;
import cljzig.running.codec.WordCodec;
import cljzig.running.handle.HandleCodec;
import cljzig.running.handle.NativeHandle;
import cljzig.running.handle.NewHandles;
import cljzig.running.handle.OwnedHandle;
import cljzig.running.handle.Pointers;
import cljzig.running.jit.Methods;
import cljzig.running.library.Callee;
import cljzig.running.library.Fault;
import cljzig.running.memory.Abi;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What happens after a wrapper returns: faults become exceptions, arguments are copied back, the
 * result is copied, and the call memory is told to free it when it is released.
 *
 * @param free the address of {@code <symbol>__free}, or zero if the wrapper takes no {@code Call}
 * @param handles null if the result holds no owned handle
 */
public record ResultHandler(
    Callee callee,
    Decoder decoder,
    @Nullable NewHandles handles,
    long free,
    boolean tracked,
    boolean fallible)
    implements CallMemory.Result {

  /** Makes the Clojure value of a call that did not fail. */
  public interface Decoder {
    @Nullable Object decode(long word, CallMemory memory);

    /**
     * The address of the result's wire form, or zero if there is none. By default it is the word.
     */
    default long wire(long word, CallMemory memory) {
      long wire = memory.allocate(Long.BYTES, Long.BYTES);
      Memory.setWord(wire, word);
      return wire;
    }
  }

  public record OfWord(WordCodec codec) implements Decoder {
    @Override
    public @Nullable Object decode(long word, CallMemory memory) {
      if (codec instanceof HandleCodec && memory.holdsArgumentAt(word)) {
        throw new ConversionException(
            "dangling-return", "is a handle to an argument, which ends with the call");
      }
      return codec.decode(word);
    }
  }

  public record OfAddress(Reader reader) implements Decoder {
    @Override
    public @Nullable Object decode(long word, CallMemory memory) {
      Object value = reader.read(wire(word, memory), 0);
      // As memset's does, it may point into the copy of an argument, which ends with the call.
      return value instanceof NativeHandle handle && memory.holdsArgumentAt(word)
          ? Pointers.dangling(handle)
          : value;
    }
  }

  public record OfOutParameter(Reader reader) implements Decoder {
    @Override
    public @Nullable Object decode(long word, CallMemory memory) {
      return reader.read(memory.result(), 0);
    }

    @Override
    public long wire(long word, CallMemory memory) {
      return memory.result();
    }
  }

  /** A step of a stream, whose word is the number of elements: one, or none at its end. */
  public record OfElement(Reader reader) implements Decoder {
    @Override
    public @Nullable Object decode(long count, CallMemory memory) {
      return count == 0 ? null : reader.read(memory.result(), 0);
    }

    @Override
    public long wire(long count, CallMemory memory) {
      return count == 0 ? 0 : memory.result();
    }
  }

  /** For a call of words alone, which needs no memory. */
  public record Direct(Callee callee, WordCodec codec, boolean fallible) {
    @Nullable Object finish(long word) {
      return PendingFailure.isPossible() ? outcomeUnlessFailed(word) : outcome(word);
    }

    /** If a kept function threw, nobody gets the result, so a new handle is closed. */
    private @Nullable Object outcomeUnlessFailed(long word) {
      Throwable pending = PendingFailure.take();
      if (pending == null) {
        return outcome(word);
      }
      Fault fault = Fault.isOne(word) ? Fault.take(word, callee.library()) : null;
      if (fault == null) {
        closeNew(word, pending);
      }
      throw Methods.rethrow(pending);
    }

    private void closeNew(long word, Throwable failure) {
      NewHandles handles = NewHandles.of(callee.spec().payload(), callee, Layouts.host());
      CallMemory memory = CallMemory.acquire();
      try {
        long wire = new OfWord(codec).wire(word, memory);
        NewHandles.close(handles == null ? List.of() : handles.adopt(wire, memory), failure);
      } finally {
        memory.release();
      }
    }

    private @Nullable Object outcome(long word) {
      if (Fault.isOne(word)) {
        Fault fault = Fault.take(word, callee.library());
        return fallible && fault.kind() == Fault.Kind.ZIG_ERROR
            ? callee.error(fault)
            : decode(callee.valueOf(fault));
      }
      return decode(word);
    }

    private @Nullable Object decode(long word) {
      try {
        return codec.decode(word);
      } catch (ConversionException invalid) {
        throw invalid.inResult(callee.name());
      }
    }
  }

  /** Returns the word of the result, which is then fit to read. Any failure is thrown. */
  public long settle(long word, CallMemory memory) {
    boolean routine =
        !Fault.isOne(word)
            && !memory.hasExtras()
            && !PendingFailure.isPossible()
            && (free == 0 || (!tracked && OwnedBuffers.settleIfRoutine(memory, this)));
    return routine ? word : settleFully(word, memory);
  }

  /** Apart from {@link #settle}, and small, so that it is inlined and its decoder is a constant. */
  public @Nullable Object decode(long word, CallMemory memory) {
    Object error = fallible ? memory.takeError() : null;
    if (error != null) {
      return error;
    }
    // A lone handle has no other part that could be refused.
    return handles == null || decoder instanceof OfWord
        ? read(word, memory)
        : readOrClose(word, memory);
  }

  @Override
  public void free(long call) {
    callee.unseal(callee.call(free, call, 0, 0));
  }

  private @Nullable Object read(long word, CallMemory memory) {
    try {
      return decoder.decode(word, memory);
    } catch (ConversionException invalid) {
      throw invalid.inResult(callee.name());
    }
  }

  private @Nullable Object readOrClose(long word, CallMemory memory) {
    List<OwnedHandle> adopted = adopt(word, memory);
    try {
      return read(word, memory);
    } catch (RuntimeException | Error e) {
      NewHandles.close(adopted, e);
      throw e;
    }
  }

  private List<OwnedHandle> adopt(long word, CallMemory memory) {
    long wire = handles == null ? 0 : decoder.wire(word, memory);
    return handles == null || wire == 0 ? List.of() : handles.adopt(wire, memory);
  }

  private long settleFully(long word, CallMemory memory) {
    Fault fault = Fault.isOne(word) ? Fault.take(word, callee.library()) : null;
    boolean failed = fault != null && fault.kind() != Fault.Kind.VALUE;
    long value = fault == null ? word : fault.value();
    ConversionException foreign = null;
    if (free != 0) {
      memory.freeResultLater(this);
      foreign = OwnedBuffers.settle(memory, tracked);
    }
    Throwable trouble = trouble(memory);
    if (trouble == null && foreign != null) {
      trouble = foreign.inResult(callee.name());
    }
    if (trouble != null) {
      if (!failed) {
        NewHandles.close(adopt(value, memory), trouble);
      }
      throw Methods.rethrow(trouble);
    }
    if (fault != null && failed && fault.kind() != Fault.Kind.ZIG_ERROR) {
      throw Methods.rethrow(callee.exception(fault));
    }
    try {
      memory.copyBack();
    } catch (IllegalStateException closedMeanwhile) {
      throw Segments.closed().in(callee.name(), "An argument");
    }
    if (fault != null && failed) {
      memory.setError(callee.error(fault));
    }
    return value;
  }

  /** What went wrong during the call, and so comes before whatever the body made of it. */
  private @Nullable Throwable trouble(CallMemory memory) {
    Throwable pending = PendingFailure.take();
    Throwable thrown = pending != null ? pending : memory.callbackFailure();
    if (thrown == null && free != 0 && Memory.word(memory.call() + Abi.Call.PROBLEM) != 0) {
      return callee.exception(Fault.problemOf(memory.call()));
    }
    return thrown;
  }
}
