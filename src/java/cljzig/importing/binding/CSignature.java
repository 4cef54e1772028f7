package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.signature.Signature;
import cljzig.model.type.Scalar;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The C types that a written signature gives to varargs, and to the parameters of a macro. */
record CSignature(TypeNames names) {
  private static final ZigType CHAR = new Primitive("char");
  private static final ZigType UNTYPED =
      new ZigType.Optional(new Pointer(ZigType.Size.ONE, true, false, Primitive.ANYOPAQUE));

  /** {@code open} says whether the function takes more arguments than it declares. */
  ZigType.Function specialised(ZigType.Function declared, boolean open, Object written) {
    Signature signature = Signature.parse(written);
    List<ZigType> parameters = new ArrayList<>(declared.parameters());
    for (int i = 0; i < signature.arguments().size(); i++) {
      Object form = signature.arguments().get(i).type();
      if (i < parameters.size()) {
        parameters.set(i, chosen(parameters.get(i), form));
      } else if (open) {
        parameters.add(of(form));
      }
    }
    return new ZigType.Function(
        ZigType.Convention.C, parameters, chosen(declared.result(), signature.result()));
  }

  /** A {@code char} may be taken as a {@code :u8}, which C then converts. */
  private ZigType chosen(ZigType declared, @Nullable Object form) {
    boolean unsigned = declared.equals(CHAR) && Scalar.U8.keyword().equals(form);
    return unsigned || declared.equals(Primitive.ANYTYPE) ? of(form) : declared;
  }

  private ZigType of(@Nullable Object form) {
    if (TypeMapper.C_STRING.equals(form) || TypeMapper.STRING.equals(form)) {
      return new Pointer(ZigType.Size.C, true, true, Primitive.U8);
    }
    if (form instanceof Keyword keyword && Scalar.named(keyword.getName()) != null) {
      return new Primitive(keyword.getName().replace('-', '_'));
    }
    ZigType named = form instanceof Symbol symbol ? named(symbol) : null;
    if (named != null) {
      return named;
    }
    if (!(form instanceof IPersistentVector vector && vector.nth(0) instanceof Keyword kind)) {
      throw UnbindableException.of("is given " + Data.describe(form) + ", which is no type of C");
    }
    return switch (kind.getName()) {
      case "nilable", "optional", "owned", "borrowed", "bytes" -> of(vector.nth(1));
      case "handle", "ptr", "manyptr", "slice", "out" -> pointerTo(vector.peek());
      default -> UNTYPED;
    };
  }

  private ZigType pointerTo(Object form) {
    ZigType target =
        form instanceof Symbol symbol ? named(symbol) : form instanceof Keyword ? of(form) : null;
    return target instanceof ZigType.Named || target instanceof Primitive
        ? new ZigType.Optional(new Pointer(ZigType.Size.ONE, true, false, target))
        : UNTYPED;
  }

  private @Nullable ZigType named(Symbol name) {
    ZigType type = names.typeAt(Name.of(name.getName()));
    return type != null ? type : names.typeAt(Name.of("struct_" + name.getName()));
  }
}
