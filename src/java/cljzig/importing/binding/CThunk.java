package cljzig.importing.binding;

import cljzig.base.data.Digest;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.syntax.CSnippet;
import cljzig.model.type.CSpelling;
import cljzig.model.type.Scalar;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * A C function that calls one of a header's, and itself takes only numbers and pointers. Any other
 * argument comes by its address, and any other result goes to an address that comes last.
 */
record CThunk(Header header, Header.Callee callee, ZigType.Function type) {
  /** Whether Zig can be trusted to pass a value of the type as C does. */
  static boolean isSimple(ZigType type) {
    if (type instanceof Primitive(String name)) {
      Scalar scalar = Scalar.ofZig(name);
      return scalar != null && !scalar.isWide() && scalar != Scalar.F16;
    }
    return type.present() instanceof ZigType.Pointer;
  }

  /** Whether the function's own symbol will not do. */
  boolean isNeeded() {
    return callee.symbol() == null
        || !isSimple(type.result())
        || !type.parameters().stream().allMatch(CThunk::isSimple);
  }

  CSnippet snippet() {
    List<String> parameters = new ArrayList<>();
    StringBuilder body = new StringBuilder();
    StringJoiner call = new StringJoiner(", ", callee.expression() + "(", ")");
    for (ZigType parameter : type.parameters()) {
      String name = "__clj_zig_" + parameters.size();
      if (isSimple(parameter)) {
        parameters.add(spelled(parameter) + " " + name);
      } else {
        // Zig's copy need not have the alignment that C gives the type.
        parameters.add("const void *" + name + "_at");
        body.append(
            "%1$s %2$s; __builtin_memcpy((void *) &%2$s, %2$s_at, sizeof %2$s); "
                .formatted(spelled(parameter), name));
      }
      call.add(name);
    }
    String result = isSimple(type.result()) ? spelled(type.result()) : "void";
    if (!isSimple(type.result())) {
      parameters.add("void *__clj_zig_out");
      body.append(inferredOrSpelled(type.result()) + " __clj_zig_result = " + call + "; ");
      body.append("__builtin_memcpy(__clj_zig_out, &__clj_zig_result, sizeof __clj_zig_result);");
    } else {
      body.append((result.equals("void") ? "" : "return (" + result + ") ") + call + ";");
    }
    String rest =
        "("
            + (parameters.isEmpty() ? "void" : String.join(", ", parameters))
            + ") { "
            + body
            + " }";
    String symbol = "clj_zig_thunk_" + Digest.ofText(header.names() + result + rest);
    // A C99 inline function has no other definition, so its call must be inlined.
    String attributes = CSnippet.HIDDEN + "__attribute__((flatten)) ";
    return new CSnippet(header.preamble(), symbol, attributes + result + " " + symbol + rest);
  }

  private String inferredOrSpelled(ZigType result) {
    return result instanceof ZigType.Named ? "__auto_type" : spelled(result);
  }

  /** A function's prototype converts a {@code void *}, but a macro may look through its pointer. */
  private String spelled(ZigType type) {
    if (type.present() instanceof ZigType.Pointer pointer) {
      String target = pointer.terminated() ? "char" : nameOf(pointer.target());
      return (callee.variadic() && target != null ? target : "void") + " *";
    }
    String name = nameOf(type);
    if (name == null) {
      throw UnbindableException.of("takes or returns a type that C has no name for");
    }
    return name;
  }

  /** No other array than a complex number is passed by value. */
  private @Nullable String nameOf(ZigType type) {
    return switch (type) {
      case Primitive(String name) -> CSpelling.inC(name);
      case ZigType.Named named -> Objects.requireNonNull(header.records().get(named)).spelling();
      case ZigType.Array(long length, _, Primitive(String part))
          when length == 2 && part.startsWith("f") ->
          "_Complex " + CSpelling.inC(part);
      case ZigType.Vector(long length, ZigType element) ->
          "%1$s __attribute__((vector_size(%2$d * sizeof(%1$s))))"
              .formatted(spelled(element), length);
      default -> null;
    };
  }
}
