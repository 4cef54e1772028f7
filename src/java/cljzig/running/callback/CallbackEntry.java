package cljzig.running.callback;

import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Reader;
import cljzig.running.jit.HiddenClasses;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.ArraySeq;
import clojure.lang.IFn;
import java.lang.invoke.MethodHandles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A template, copied once per callback parameter. So its readers are constants, and the JIT learns
 * which function each parameter is given.
 */
final class CallbackEntry implements Callback.Target {
  private static final Callback.Shape SHAPE =
      HiddenClasses.classData(MethodHandles.lookup(), Callback.Shape.class);
  private static final List<Reader> READERS = SHAPE.parameters();
  private static final int ARITY = READERS.size();

  @Override
  public long run(long token, long arguments, long result) {
    Callback.Bound bound = Callback.bound(token);
    CallMemory memory = bound.memory();
    if (memory.callbackFailure() != null) {
      return NOT_CALLED;
    }
    try {
      write(invoke(bound.fn(), arguments), result, memory);
      return RETURNED;
    } catch (Throwable t) {
      memory.failCallback(t);
      return THREW;
    }
  }

  private static @Nullable Object invoke(IFn fn, long arguments) {
    return switch (ARITY) {
      case 0 -> fn.invoke();
      case 1 -> fn.invoke(read(arguments, 0));
      case 2 -> fn.invoke(read(arguments, 0), read(arguments, 1));
      default -> {
        @Nullable Object[] values = new Object[ARITY];
        for (int i = 0; i < ARITY; i++) {
          values[i] = read(arguments, i);
        }
        yield fn.applyTo(ArraySeq.create(values));
      }
    };
  }

  private static @Nullable Object read(long arguments, int index) {
    try {
      return READERS.get(index).read(Memory.word(arguments + (long) index * Long.BYTES), 0);
    } catch (ConversionException invalid) {
      throw invalid.in(SHAPE.function(), "An argument of a callback");
    }
  }

  private static void write(@Nullable Object value, long address, CallMemory memory) {
    try {
      SHAPE.result().write(value, address, memory);
    } catch (ConversionException invalid) {
      throw invalid.in(SHAPE.function(), "The result of a callback");
    }
  }
}
