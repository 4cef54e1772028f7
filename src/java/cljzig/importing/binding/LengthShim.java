package cljzig.importing.binding;

import cljzig.model.signature.Signature;
import cljzig.model.type.Names;
import cljzig.model.type.TypeForm;
import cljzig.model.type.TypeForms;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** Writes the shim that takes slices, and calls a function with their pointers and lengths. */
final class LengthShim {
  private LengthShim() {}

  /**
   * @param callee Zig text for the function
   * @param arguments all that the callee takes
   * @param lengths for the index of each length, those of what it counts
   */
  static Shim of(
      String name,
      String callee,
      List<Signature.Argument> arguments,
      Map<Integer, List<Integer>> lengths) {
    StringJoiner parameters = new StringJoiner(", ");
    StringJoiner passed = new StringJoiner(", ");
    StringBuilder statements = new StringBuilder();
    for (int i = 0; i < arguments.size() && !TypeForms.isRegion(arguments.get(i).type()); i++) {
      TypeForm form = Forms.bare(TypeForms.parse(arguments.get(i).type()));
      String declared = "__rt.fit.Parameter(@TypeOf(%s), %d, void)".formatted(callee, i);
      List<Integer> counted = lengths.get(i);
      if (counted != null && Forms.isInteger(form)) {
        passed.add(length(declared, arguments.get(i), counted));
        continue;
      }
      if (counted != null) {
        String length = length("@TypeOf(__" + i + ".*)", arguments.get(i), counted);
        statements.append("    __%d.* = %s;\n".formatted(i, length));
      }
      // An [:fn ..] takes its calling convention from the parameter that it is passed to.
      parameters.add("__" + i + ": " + (form.kind().equals("fn") ? declared : "anytype"));
      passed.add("__rt.respell.argument(@TypeOf(%1$s), %2$d, __%2$d)".formatted(callee, i));
    }
    return new Shim(
        name,
        "fn %1$s(%2$s) __rt.reflect.Returned(@TypeOf(%3$s)) {\n%4$s    return %3$s(%5$s);\n}"
            .formatted(Names.identifier(name), parameters, callee, statements, passed));
  }

  private static String length(String type, Signature.Argument length, List<Integer> counted) {
    return "__rt.lengths.of(%s, %s, .{ %s })"
        .formatted(
            type,
            Names.literal(length.binding().toString()),
            counted.stream().map(index -> "__" + index).collect(Collectors.joining(", ")));
  }
}
