package cljzig.running.call;

import cljzig.model.layout.Layouts;
import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.jit.Methods;
import cljzig.running.memory.LargeStack;
import java.lang.invoke.MethodHandle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs a call on a thread of its own, if it passes so much by value that the caller's stack might
 * not hold Zig's copies of it. Overflowing the stack in native code would end the process.
 */
record LargeValues(Arity arity, long stackBytes) {
  /** Debug builds copy a value at each step between the wrapper and the body. */
  private static final int COPIES = 12;

  private static final long HEADROOM = 8 << 20;

  static MethodHandle guarding(MethodHandle call, Spec spec, Layouts layouts) {
    long bytes = 0;
    for (Type type : spec.types()) {
      long largest = 0;
      for (Type part : Types.reachable(List.of(type))) {
        // Plain elements behind a pointer stay where they are.
        boolean copied = part == type || !part.isPlain();
        largest = Math.max(largest, copied ? layouts.of(part).size() : 0);
      }
      for (Type passed : byCallbacks(type)) {
        largest = Math.max(largest, layouts.of(passed).size());
      }
      bytes += largest;
    }
    if (bytes <= LargeStack.MOST_ON_CALLERS_STACK) {
      return call;
    }
    int count = call.type().parameterCount();
    LargeValues runner = new LargeValues(new Arity(count, false, call), bytes * COPIES + HEADROOM);
    return Methods.bound(runner, "run").asCollector(Object[].class, count);
  }

  private static List<Type> byCallbacks(Type parameter) {
    List<Type.Callback> callbacks = Types.reachable(List.of(parameter), Type.Callback.class);
    return callbacks.isEmpty() ? List.of() : callbacks.getFirst().parts();
  }

  @Nullable Object run(@Nullable Object[] arguments) {
    return LargeStack.call(stackBytes, () -> arity.apply(arguments));
  }
}
