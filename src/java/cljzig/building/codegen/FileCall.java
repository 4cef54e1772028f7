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

  /** The arguments are {@code __0}, {@code __1} and so on. */
  static String of(Spec spec, Body.File body) {
    String function = ZigTypes.path(body.entry());
    String adapter = body.reflected() ? "__rt.respell." : "__rt.fit.";
    StringJoiner call = new StringJoiner(", ", function + "(", ")");
    for (int i = 0; i < spec.parameters().size(); i++) {
      call.add(
          body.reflected() || fitsArgument(Types.present(spec.parameters().get(i).type()))
              ? adapter + "argument(@TypeOf(" + function + "), " + i + ", __" + i + ")"
              : "__" + i);
    }
    Type result = ZigTypes.readOnly(spec.returned());
    return body.reflected() || fitsResult(Types.present(Types.payload(result)))
        ? adapter + "to(" + ZigTypes.value(result) + ", " + call + ")"
        : call.toString();
  }

  private static boolean fitsArgument(Type type) {
    return type instanceof Type.CString
        || type instanceof Type.Out
        || (type instanceof Type.Callback callback && callback.convention() != null);
  }

  /** Only a handle that we destroy may be moved to the heap. */
  private static boolean fitsResult(Type type) {
    return type.unmarked() instanceof Type.CString
        || (type instanceof Type.Handle handle && handle.owned() && handle.closer() == null);
  }
}
