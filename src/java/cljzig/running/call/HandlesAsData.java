package cljzig.running.call;

import cljzig.base.data.Data;
import cljzig.model.signature.Spec;
import cljzig.model.signature.Spec.ArgumentSource.Argument;
import cljzig.model.type.Composite;
import cljzig.model.type.Type;
import cljzig.running.handle.NativeHandle;
import cljzig.running.jit.Methods;
import clojure.lang.IPersistentVector;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lets an imported function take a handle where it takes data. One that changes the data returns
 * the new value too, which is needless for a handle: that has been changed in place.
 *
 * @param changed for each out-parameter, the argument whose new value it is
 */
record HandlesAsData(List<Integer> changed, boolean returns) {
  private static final String NEW_VALUE = "-after";

  static MethodHandle around(MethodHandle call, Spec spec) {
    MethodHandle adapted = call;
    List<Integer> changed = new ArrayList<>();
    for (Spec.Parameter parameter : spec.parameters()) {
      if (parameter.source() instanceof Argument(int index)) {
        if (parameter.type() instanceof Composite data && data.imported() != null) {
          adapted =
              MethodHandles.filterArguments(
                  adapted, index, Methods.method(HandlesAsData.class, "copy"));
        }
        if (spec.hasRegion() && hasNewValue(parameter, spec)) {
          changed.add(index);
        }
      }
    }
    if (changed.isEmpty() || !(spec.payload() instanceof Type.Tuple tuple)) {
      return adapted;
    }
    HandlesAsData results = new HandlesAsData(changed, tuple.parts().size() > changed.size());
    MethodHandle trim =
        Methods.bound(results, "trim").asCollector(Object[].class, call.type().parameterCount());
    return MethodHandles.foldArguments(trim, adapted);
  }

  static @Nullable Object copy(@Nullable Object value) {
    return value instanceof NativeHandle handle ? handle.get() : value;
  }

  @Nullable Object trim(@Nullable Object result, @Nullable Object[] arguments) {
    if (!(result instanceof IPersistentVector)
        || changed.stream().noneMatch(index -> arguments[index] instanceof NativeHandle)) {
      return result;
    }
    List<Object> parts = Data.items(result);
    int first = parts.size() - changed.size();
    for (int i = changed.size() - 1; i >= 0; i--) {
      if (arguments[changed.get(i)] instanceof NativeHandle) {
        parts.remove(first + i);
      }
    }
    return parts.isEmpty()
        ? null
        : returns && parts.size() == 1 ? parts.getFirst() : Data.vectorOf(parts);
  }

  private static boolean hasNewValue(Spec.Parameter parameter, Spec spec) {
    return spec.parameters().stream()
        .anyMatch(
            other ->
                other.type() instanceof Type.Out
                    && other.binding().getName().equals(parameter.binding() + NEW_VALUE));
  }
}
