package cljzig.building.codegen;

import cljzig.model.analysis.Body;
import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.StringJoiner;

/**
 * The call of a function that a file or header declares. Where Zig and C have several spellings of
 * one boundary type, the value goes through {@code fit.zig} or {@code respell.zig}.
 */
final class FileCall {
  private FileCall() {}

  /** The statements of {@code __impl}, whose arguments are {@code __0}, {@code __1} and so on. */
  static String of(Spec spec, Body.File body) {
    String function = ZigTypes.path(body.entry());
    String adapter = body.reflected() ? "__rt.respell." : "__rt.fit.";
    int count = spec.parameters().size() - (spec.hasRegion() ? 1 : 0);
    StringJoiner call = new StringJoiner(", ", function + "(", ")");
    for (int i = 0; i < count; i++) {
      Type type = spec.parameters().get(i).type();
      String argument = spec.hasRegion() ? lent(type, i) : "__" + i;
      call.add(
          body.reflected() || fitsArgument(Types.present(type))
              ? adapter + "argument(@TypeOf(" + function + "), " + i + ", " + argument + ")"
              : argument);
    }
    Type result = ZigTypes.readOnly(spec.returned());
    Type payload = Types.present(Types.payload(result));
    String value =
        body.reflected() || fitsResult(payload)
            ? adapter + "to(" + ZigTypes.value(result) + ", " + call + ")"
            : call.toString();
    if (!spec.hasRegion()) {
      return "return " + value + ";";
    }
    return "var __loan: __rt.regions.Loan = .of(__%d);\n    defer __loan.end();\n    return %s;"
        .formatted(count, isBoxed(payload) ? "__rt.regions.Loan.checked(" + value + ")" : value);
  }

  /** The argument as the call's region has it. */
  private static String lent(Type type, int index) {
    if (type == Type.Supplied.ARENA || type == Type.Supplied.ALLOCATOR) {
      return "__loan.allocator(%1$d, __%1$d)".formatted(index);
    }
    if (!Types.pointsToData(type)) {
      return "__" + index;
    }
    String depth =
        type instanceof Type.Out
            ? "one_level"
            : Types.contains(type, Type.Handle.class) ? "up_to_handles" : "all";
    return "__loan.argument(%1$d, .%2$s, __%1$d)".formatted(index, depth);
  }

  private static boolean fitsArgument(Type type) {
    return type instanceof Type.CString
        || type instanceof Type.Out
        || (type instanceof Type.Callback callback && callback.convention() != null);
  }

  private static boolean fitsResult(Type type) {
    return type.unmarked() instanceof Type.CString || isBoxed(type);
  }

  /** Only a handle that we destroy may be moved to the heap. */
  private static boolean isBoxed(Type type) {
    return type instanceof Type.Handle handle && handle.owned() && handle.closer() == null;
  }
}
