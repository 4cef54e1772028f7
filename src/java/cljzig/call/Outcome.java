package cljzig.call;

import org.jspecify.annotations.Nullable;

/**
 * What happens after a wrapper returns: faults become exceptions, arguments are copied back, the
 * result is copied, and then it is freed, also if any of that throws.
 *
 * @param free the address of {@code <symbol>__free}, or zero if the wrapper takes no {@code Call}
 */
record Outcome(Callee callee, Decoder decoder, long free, boolean tracked) {

  /** Makes the Clojure value of a call that did not fail. */
  interface Decoder {
    @Nullable Object decode(long word, CallMemory memory);

    /** Whether the value now has the call's memory, and will free it. */
    default boolean keepsMemory() {
      return false;
    }
  }

  record OfWord(WordCodec codec) implements Decoder {
    @Override
    public @Nullable Object decode(long word, CallMemory memory) {
      return codec.decode(word);
    }
  }

  /** The word is the wire form. */
  record OfAddress(Reader reader) implements Decoder {
    @Override
    public @Nullable Object decode(long word, CallMemory memory) {
      long wire = memory.allocate(Long.BYTES, Long.BYTES);
      Memory.setWord(wire, word);
      return reader.read(wire, 0);
    }
  }

  record OfOutParameter(Reader reader) implements Decoder {
    @Override
    public @Nullable Object decode(long word, CallMemory memory) {
      return reader.read(memory.result(), 0);
    }
  }

  /** For a call of words alone, which needs no memory. */
  record Direct(Callee callee, WordCodec codec, boolean fallible) {
    @Nullable Object finish(long word) {
      if (fallible && Fault.isOne(word)) {
        Fault fault = Fault.take(word, callee.library());
        return fault.kind() == Fault.Kind.ZIG_ERROR
            ? callee.error(fault)
            : decode(callee.valueOf(fault));
      }
      return decode(callee.unseal(word));
    }

    private @Nullable Object decode(long word) {
      try {
        return codec.decode(word);
      } catch (Misfit misfit) {
        throw misfit.inResult(callee.name());
      }
    }
  }

  @Nullable Object finish(long word, CallMemory memory) {
    boolean handedOver = false;
    try {
      Fault fault = Fault.isOne(word) ? Fault.take(word, callee.library()) : null;
      if (fault != null && fault.kind() != Fault.Kind.VALUE) {
        return failed(fault, memory);
      }
      Object value = succeeded(fault == null ? word : fault.value(), memory);
      handedOver = decoder.keepsMemory();
      return value;
    } catch (Misfit misfit) {
      throw misfit.inResult(callee.name());
    } finally {
      if (free != 0 && !handedOver) {
        Claims.free(memory, free);
      }
    }
  }

  private @Nullable Object succeeded(long word, CallMemory memory) {
    Misfit foreign = free == 0 ? null : Claims.settle(memory, tracked);
    Throwable trouble = trouble(memory);
    if (trouble != null) {
      if (decoder instanceof OfWord
          && decoder.decode(word, memory) instanceof OwnedHandle unclaimed) {
        unclaimed.close();
      }
      throw Handles.rethrow(trouble);
    }
    if (foreign != null) {
      throw foreign;
    }
    memory.copyBack();
    return decoder.decode(word, memory);
  }

  private Object failed(Fault fault, CallMemory memory) {
    if (free != 0) {
      Claims.discard(memory);
    }
    Throwable trouble = trouble(memory);
    if (trouble != null || fault.kind() != Fault.Kind.ZIG_ERROR) {
      throw Handles.rethrow(trouble != null ? trouble : callee.exception(fault));
    }
    memory.copyBack();
    return callee.error(fault);
  }

  /** What went wrong during the call, and so comes before whatever the body made of it. */
  private @Nullable Throwable trouble(CallMemory memory) {
    Throwable thrown = memory.callbackFailure();
    if (thrown == null && free != 0 && Memory.word(memory.call() + Abi.Call.PROBLEM) != 0) {
      return callee.exception(Fault.problemOf(memory.call()));
    }
    return thrown;
  }
}
