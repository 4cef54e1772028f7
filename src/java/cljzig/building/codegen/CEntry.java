package cljzig.building.codegen;

import cljzig.model.layout.Layouts;
import cljzig.model.syntax.CSnippet;
import cljzig.model.type.CSpelling;
import cljzig.model.type.Composite;
import cljzig.model.type.NativeType;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * The C function that a C caller enters a callback by, where Zig would look for the arguments in
 * the wrong places. It passes their addresses to Zig, and then the address of the result.
 */
final class CEntry {
  private final Set<String> preambles = new LinkedHashSet<>();

  private CEntry() {}

  /** Whether the callback has any other values than numbers and pointers of up to a word. */
  static boolean isNeededBy(Type.Callback callback) {
    List<Type> all = new ArrayList<>(callback.nativeParameters());
    all.add(callback.result());
    return callback.convention() != null && !all.stream().allMatch(CEntry::isSimple);
  }

  /** {@code receiver} is the symbol of the Zig function. */
  static CSnippet of(Type.Callback callback, String symbol, String receiver) {
    return new CEntry().write(callback, symbol, receiver);
  }

  private static boolean isSimple(Type type) {
    Type bare = Types.present(type.unmarked()).unmarked();
    Scalar scalar = Types.scalarOf(bare);
    if (scalar != null) {
      return !scalar.isWide() && scalar != Scalar.F16;
    }
    return !(bare instanceof Composite || (bare instanceof Type.Handle handle && handle.byValue()));
  }

  private CSnippet write(Type.Callback callback, String symbol, String receiver) {
    StringBuilder code = new StringBuilder();
    StringJoiner parameters = new StringJoiner(", ").setEmptyValue("void");
    StringJoiner addresses = new StringJoiner(", ", "{ ", " }");
    List<Type> types = callback.nativeParameters();
    for (int i = 0; i < types.size(); i++) {
      code.append("typedef %s %s_%d; ".formatted(spelled(types.get(i)), symbol, i));
      parameters.add("%s_%d __clj_zig_%2$d".formatted(symbol, i));
      addresses.add("&__clj_zig_" + i);
    }
    boolean returns = callback.result() != Scalar.VOID;
    code.append("typedef %s %s_result; ".formatted(spelled(callback.result()), symbol))
        .append(CSnippet.HIDDEN + "void " + receiver + "(const void *const *); ")
        .append(CSnippet.HIDDEN + "%1$s_result %1$s(%2$s) { ".formatted(symbol, parameters))
        .append(returns ? symbol + "_result __clj_zig_result; " : "")
        .append(receiver + "((const void *[]) ")
        .append(addresses.add(returns ? "&__clj_zig_result" : "0"))
        .append(returns ? "); return __clj_zig_result; }" : "); }");
    return new CSnippet(String.join("", preambles), symbol, code.toString());
  }

  private String spelled(Type type) {
    Type bare = Types.present(type.unmarked()).unmarked();
    Scalar scalar = Types.scalarOf(bare);
    if (scalar != null) {
      return Objects.requireNonNull(CSpelling.inC(scalar.zigName()));
    }
    return switch (bare) {
      case Type.Array array ->
          "__typeof__(" + spelled(array.element()) + "[" + array.length() + "])";
      case Type.Handle handle when handle.byValue() -> ofHeader(handle.target());
      case Composite struct when struct.declaration().cLayout() != null ->
          ofHeader(struct.imported());
      case Composite packed when packed.kind() == Composite.Kind.PACKED ->
          Objects.requireNonNull(CSpelling.inC("u" + Layouts.host().of(packed).size() * Byte.SIZE));
      case Composite struct -> {
        StringBuilder fields = new StringBuilder("struct { ");
        for (int i = 0; i < struct.fields().size(); i++) {
          fields.append(spelled(struct.fields().get(i).type()) + " __clj_zig_" + i + "; ");
        }
        yield fields + "}";
      }
      default -> "void *";
    };
  }

  private String ofHeader(@Nullable NativeType type) {
    NativeType.InC name = Objects.requireNonNull(NativeType.InC.of(type));
    preambles.add(name.preamble());
    return name.spelling();
  }
}
