package cljzig.running.call;

import cljzig.model.signature.Spec;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Writer;
import cljzig.running.handle.NativeHandle;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.Symbol;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Array;
import java.nio.Buffer;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * Guards a pointer without a length against an empty array. C's {@code int *} may mean one value or
 * many, and none is a fair number of many, so it is refused only where it must have meant one.
 *
 * @param counted whether the function has an integer parameter, which could say that there are none
 */
record EmptyArrays(Writer writer, boolean counted, Symbol function, Symbol parameter)
    implements Writer {
  private static final int CANARY_BYTES = 256;
  private static final long CANARY = 0xa5a5a5a5a5a5a5a5L;

  static Writer guarding(Writer writer, Spec spec, Spec.Parameter parameter) {
    if (!(parameter.type() instanceof Type.Nilable(Type.Pointer pointer))
        || pointer.target() != Type.Target.ARRAY) {
      return writer;
    }
    boolean counted =
        spec.parameters().stream().anyMatch(p -> p.type() instanceof Scalar s && s.isInteger());
    return new EmptyArrays(writer, counted, spec.qualifiedName(), parameter.binding());
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    writer.write(value, address, memory);
    if (!isEmpty(value)) {
      return;
    }
    if (!counted) {
      throw refusal("is empty, but must hold the value that the pointer points to");
    }
    long canary = memory.allocate(CANARY_BYTES, 2 * Long.BYTES);
    for (int i = 0; i < CANARY_BYTES; i += Long.BYTES) {
      Memory.setWord(canary + i, CANARY);
    }
    Memory.setWord(address, canary);
    memory.hold(
        () -> {
          if (Memory.word(canary) != CANARY) {
            throw refusal("is empty, but the function wrote to it").inArgument(function, parameter);
          }
        });
  }

  private static boolean isEmpty(@Nullable Object value) {
    return switch (value) {
      case null -> false;
      case NativeHandle handle -> handle.isEmptyArray();
      case MemorySegment segment -> segment.byteSize() == 0;
      case Buffer buffer -> !buffer.hasRemaining();
      case Collection<?> items -> items.isEmpty();
      default -> value.getClass().isArray() && Array.getLength(value) == 0;
    };
  }

  private static ConversionException refusal(String complaint) {
    return new ConversionException("pointer-arity", complaint)
        .with("expected", 1L)
        .with("actual", 0L);
  }
}
