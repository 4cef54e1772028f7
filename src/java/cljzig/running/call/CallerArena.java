package cljzig.running.call;

import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import cljzig.running.codec.ConversionException;
import cljzig.running.jit.Methods;
import cljzig.running.library.Callee;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.ResultSegments;
import cljzig.running.result.ResultHandler;
import clojure.lang.Symbol;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import org.jspecify.annotations.Nullable;

/** A {@code :caller-arena} parameter: the arena that gets the segments of the result. */
record CallerArena(Symbol function, Spec.Parameter parameter) {
  static @Nullable CallerArena of(Spec spec) {
    for (Spec.Parameter parameter : spec.parameters()) {
      if (parameter.type() == Type.Supplied.CALLER_ARENA) {
        return new CallerArena(spec.qualifiedName(), parameter);
      }
    }
    return null;
  }

  /** Checks and notes the arena before {@code call}, which takes its memory and the arguments. */
  MethodHandle before(MethodHandle call) {
    MethodHandle noting = Methods.bound(this, "note");
    MethodHandle picker = Arguments.Picker.of(parameter, function);
    noting = picker == null ? noting : MethodHandles.filterArguments(noting, 1, picker);
    return MethodHandles.foldArguments(
        call,
        MethodHandles.permuteArguments(
            noting, call.type().changeReturnType(void.class), 0, parameter.source().index() + 1));
  }

  void note(CallMemory memory, @Nullable Object value) {
    try {
      memory.setCallerArena(checked(value));
    } catch (ConversionException invalid) {
      throw invalid.inArgument(function, parameter.binding());
    }
  }

  @SuppressWarnings("restricted")
  private static Arena checked(@Nullable Object value) {
    if (!(value instanceof Arena arena)) {
      throw ConversionException.mismatch(value, Arena.class, "a java.lang.foreign.Arena");
    }
    if (!arena.scope().isAlive()) {
      throw new ConversionException("bad-segment", "has been closed");
    }
    try {
      // This registers nothing, but checks the thread as a registration would.
      var _ = MemorySegment.NULL.reinterpret(arena, null);
    } catch (WrongThreadException _) {
      throw new ConversionException("bad-segment", "is confined to another thread");
    }
    return arena;
  }

  /** Decodes a result, and moves the memory of its segments to the arena. */
  record Decoder(ResultHandler.Decoder plain, Callee callee, long free)
      implements ResultHandler.Decoder, CallMemory.Result {
    @Override
    public @Nullable Object decode(long word, CallMemory memory) {
      return ResultSegments.read(memory, this, () -> plain.decode(word, memory));
    }

    @Override
    public long wire(long word, CallMemory memory) {
      return plain.wire(word, memory);
    }

    @Override
    public void free(long call) {
      callee.unseal(callee.call(free, call, 0, 0));
    }
  }
}
