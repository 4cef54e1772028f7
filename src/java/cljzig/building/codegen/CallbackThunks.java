package cljzig.building.codegen;

import cljzig.model.layout.Passing;
import cljzig.model.signature.Spec;
import cljzig.model.type.Names;
import cljzig.model.type.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** Writes the function that stands behind the pointers of each callback type, and exports it. */
final class CallbackThunks {
  private CallbackThunks() {}

  static void write(Listing out, Spec spec) {
    List<Type.Callback> callbacks = Passing.callbacks(spec);
    for (int i = 0; i < callbacks.size(); i++) {
      out.blankLine();
      out.glue(
          "This is in the function that is generated for a callback.",
          thunk(callbacks.get(i), "__thunk_" + i, spec.symbol() + "__callback_" + i));
    }
  }

  private static String thunk(Type.Callback callback, String name, String symbol) {
    StringJoiner declared = new StringJoiner(", ");
    List<Type> parameters = callback.nativeParameters();
    for (int i = 0; i < parameters.size(); i++) {
      declared.add("__" + i + ": " + ZigTypes.value(parameters.get(i)));
    }
    return """
    export const %2$s: __rt.callback.Thunk = .of(@TypeOf(%1$s), &%1$s);
    fn %1$s(%3$s) %4$s {
        return __rt.callback.invoke(@TypeOf(%1$s), &.{ %5$s }, %6$s, .{ %7$s });
    }\
    """
        .formatted(
            name,
            Names.identifier(symbol),
            declared,
            ZigTypes.returning(callback),
            ZigTypes.each(callback.parameters(), ZigTypes::codec),
            ZigTypes.codec(callback.result()),
            arguments(callback));
  }

  /** What the Clojure function gets, from the thunk's parameters. */
  private static String arguments(Type.Callback callback) {
    List<String> arguments = new ArrayList<>();
    for (int i = 0; i < callback.nativeParameters().size(); i++) {
      arguments.add("__" + i);
    }
    callback.lengths().forEach(length -> arguments.remove("__" + length.index()));
    for (Type.Callback.Length length : callback.lengths()) {
      int index = arguments.indexOf("__" + length.slice());
      String type = ZigTypes.value(callback.parameters().get(index));
      arguments.set(
          index,
          "__rt.lengths.slice(%s, __%d, __%d)".formatted(type, length.slice(), length.index()));
    }
    return String.join(", ", arguments);
  }
}
