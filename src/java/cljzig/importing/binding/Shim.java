package cljzig.importing.binding;

import cljzig.importing.reflect.Name;
import cljzig.model.type.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** A Zig function that stands in front of an imported one, where a plain call will not do. */
record Shim(String name, String text) {
  /** Gives a new handle with the value of a constant, such as {@code List.empty}. */
  static Shim ofConstant(String root, Name constant) {
    String value = constant.under(root);
    return of(root, constant, "() @TypeOf(%1$s) {\n    return %1$s;\n}".formatted(value));
  }

  /**
   * Calls a function that changes data which no array could hold.
   *
   * @param updated the parameters that point to such data. Each comes as a copy or in a handle, and
   *     goes back through an out-parameter after the others
   */
  static Shim ofFunction(String root, Name function, int arity, List<Integer> updated) {
    String callee = function.under(root);
    List<String> parameters = new ArrayList<>();
    List<String> outs = new ArrayList<>();
    StringJoiner arguments = new StringJoiner(", ", callee + "(", ")");
    StringBuilder statements = new StringBuilder();
    for (int i = 0; i < arity; i++) {
      String type = "__rt.fit.Parameter(@TypeOf(" + callee + "), " + i + ", void)";
      if (updated.contains(i)) {
        parameters.add("__%d: *const __rt.reflect.Core(%s)".formatted(i, type));
        outs.add("__out%d: %s".formatted(i, type));
        statements.append(
            """
                const __changed%1$d = __rt.respell.writable(__%1$d);
                defer __out%1$d.* = __changed%1$d.*;
            """
                .formatted(i));
        arguments.add("__changed" + i);
      } else {
        parameters.add("__" + i + ": " + type);
        arguments.add("__" + i);
      }
    }
    parameters.addAll(outs);
    String result = "__rt.reflect.Returned(@TypeOf(" + callee + "))";
    return of(
        root,
        function,
        "(%s) %s {\n%s    return %s;\n}"
            .formatted(String.join(", ", parameters), result, statements, arguments));
  }

  private static Shim of(String root, Name target, String rest) {
    String name = root + "__" + String.join("__", target.parts());
    return new Shim(name, "fn " + Names.identifier(name) + rest);
  }
}
