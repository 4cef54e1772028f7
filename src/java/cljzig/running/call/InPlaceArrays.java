package cljzig.running.call;

import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import cljzig.running.codec.ArrayKind;
import cljzig.running.jit.Methods;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The short way for a critical function: given arrays for all its slices, it needs no call memory.
 */
record InPlaceArrays(ArrayKind kind, long stride) {

  /** Tests the Clojure arguments for that. Null if it could never hold, or would not matter. */
  static @Nullable MethodHandle test(List<Spec.Parameter> parameters, int arguments) {
    MethodType type = MethodType.genericMethodType(arguments).changeReturnType(boolean.class);
    MethodHandle never = MethodHandles.empty(type);
    MethodHandle all = null;
    for (Spec.Parameter parameter : parameters) {
      if (parameter.type() instanceof Type.Slice slice) {
        InPlaceArrays arrays = of(slice);
        if (arrays == null
            || !(parameter.source() instanceof Spec.ArgumentSource.Argument(int index))) {
          return null;
        }
        MethodHandle one =
            MethodHandles.permuteArguments(Methods.bound(arrays, "matches"), type, index);
        all = all == null ? one : MethodHandles.guardWithTest(one, all, never);
      }
    }
    return all;
  }

  boolean matches(@Nullable Object value) {
    return kind.arrayClass().isInstance(value);
  }

  Arguments.Span span(Object array) {
    MemorySegment segment = Objects.requireNonNull(kind.inPlace(array));
    return new Arguments.Span(segment, segment.byteSize() / stride);
  }

  static @Nullable InPlaceArrays of(Type.Slice slice) {
    ArrayKind kind = ArrayKind.of(slice.element());
    return kind == null || !kind.canBeInPlace()
        ? null
        : new InPlaceArrays(kind, kind.layout().byteSize());
  }
}
