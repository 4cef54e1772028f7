package cljzig.running.call;

import cljzig.model.layout.Passing;
import cljzig.model.signature.Spec;
import cljzig.running.callback.KeptFunction;
import cljzig.running.foreign.Upcall;
import cljzig.running.jit.Methods;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.nio.Buffer;
import org.jspecify.annotations.Nullable;

/**
 * Decides when an in-place function is called as a critical one, on a collector that cannot pin.
 * That holds up the collector, so it is done only if it saves a copy.
 */
final class HeapArguments {
  private HeapArguments() {}

  /** Tests the Clojure arguments. Null if it could never hold. */
  static @Nullable MethodHandle test(Spec spec, int arguments) {
    MethodType type = MethodType.genericMethodType(arguments).changeReturnType(boolean.class);
    MethodHandle always =
        MethodHandles.dropArguments(
            MethodHandles.constant(boolean.class, true), 0, type.parameterList());
    MethodHandle any = null;
    for (Spec.Parameter parameter : spec.parameters()) {
      if (Passing.isLendable(parameter.type())) {
        MethodHandle one = Methods.method(HeapArguments.class, "callsForCritical");
        MethodHandle picker = Arguments.Picker.of(parameter, spec.qualifiedName());
        one = picker == null ? one : MethodHandles.filterArguments(one, 0, picker);
        one = MethodHandles.permuteArguments(one, type, parameter.source().index());
        any = any == null ? one : MethodHandles.guardWithTest(one, always, any);
      }
    }
    return any;
  }

  /** A critical call must not call back, and native code can reach any function that it keeps. */
  static boolean callsForCritical(@Nullable Object value) {
    return isOnHeap(value) && !KeptFunction.anyOpen() && !Upcall.anyMade();
  }

  private static boolean isOnHeap(@Nullable Object value) {
    return switch (value) {
      case null -> false;
      case MemorySegment segment -> !segment.isNative();
      case Buffer buffer -> !buffer.isDirect();
      default -> value.getClass().isArray() && !(value instanceof Object[]);
    };
  }
}
