package cljzig.model.type;

import cljzig.model.type.TypeContext.Role;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Resolves {@code [:fn ..]} and {@code [:c-fn ..]}. */
final class CallbackTypes {
  private static final String REFUSAL = "unsupported-callback";

  private CallbackTypes() {}

  static Type.Callback resolve(TypeForm.Function form, TypeContext place, Resolver resolver) {
    if (!place.isWhole(Role.PARAMETER)) {
      throw Resolver.refusal(place.code(REFUSAL), form, "can only be a whole parameter");
    }
    boolean forC = form.kind().equals("c-fn");
    List<Type> all = new ArrayList<>();
    for (TypeForm parameter : form.parameters()) {
      TypeForm value = parameter instanceof TypeForm.Length length ? length.of() : parameter;
      Type whole = forC ? resolver.byValue(value, place) : null;
      all.add(
          whole != null ? whole : resolver.type(value, place.callback(Role.CALLBACK_PARAMETER)));
    }
    List<Type.Callback.Length> lengths = lengths(form, all);
    lengths.reversed().forEach(length -> all.remove(length.index()));
    Type.Callback callback =
        new Type.Callback(
            all,
            result(form, place.callback(Role.CALLBACK_RESULT), resolver),
            forC ? ".c" : null,
            lengths);
    List<Type> passed = callback.nativeParameters();
    for (int i = 0; forC && i < form.parts().size(); i++) {
      if (!isOfC(i < passed.size() ? passed.get(i) : callback.result())) {
        throw Resolver.refusal(
            REFUSAL,
            form,
            "has "
                + form.parts().get(i).text()
                + ", which C cannot pass. It takes C's numbers, enums, plain structs, pointers,"
                + " handles and :c-string");
      }
    }
    return callback;
  }

  private static List<Type.Callback.Length> lengths(TypeForm.Function form, List<Type> types) {
    List<Type.Callback.Length> lengths = new ArrayList<>();
    Set<Integer> counted = new HashSet<>();
    for (int i = 0; i < types.size(); i++) {
      if (form.parameters().get(i) instanceof TypeForm.Length length) {
        int index = length.position() - 1;
        if (!(types.get(i) instanceof Scalar scalar && scalar.isInteger())
            || index >= types.size()
            || !(Types.present(types.get(index)) instanceof Type.Slice slice
                && slice.element().isPlain())
            || !counted.add(index)) {
          throw Resolver.refusal(
              REFUSAL,
              length,
              "must be an integer, and the only length of a string or a slice of plain values");
        }
        lengths.add(new Type.Callback.Length(i, scalar, index));
      }
    }
    return lengths;
  }

  private static Type result(TypeForm.Function form, TypeContext place, Resolver resolver) {
    if (form.result() instanceof TypeForm.ErrorUnion union) {
      return Resolver.fallible(union, resolver.typeOrVoid(union.of(), place));
    }
    Type whole = form.kind().equals("c-fn") ? resolver.byValue(form.result(), place) : null;
    if (whole != null) {
      return new Type.Nilable(whole);
    }
    Type result = resolver.typeOrVoid(form.result(), place);
    if (needsHandle(result)) {
      throw Resolver.refusal(
          REFUSAL,
          form,
          "needs a way to fail without a handle: wrap its result in :nilable or :error-union");
    }
    return result;
  }

  /** Whether even the blankest value of the type holds a handle. */
  private static boolean needsHandle(Type type) {
    boolean canBeEmpty = type instanceof Type.Nilable || type instanceof Type.Slice;
    return type instanceof Type.Handle
        || (!canBeEmpty && type.parts().stream().anyMatch(CallbackTypes::needsHandle));
  }

  static boolean isOfC(Type type) {
    return switch (type.unmarked()) {
      case Type.Pointer pointer -> pointer.element().isPlain() || isOfC(pointer.element());
      case Type.Nilable nilable -> nilable.isNullable() && isOfC(nilable.value());
      case Type.CString _, Type.Handle _ -> true;
      case Type.Array _ -> false;
      case Composite struct when struct.declaration().cLayout() != null -> true;
      default -> Composite.fitsExternStruct(type);
    };
  }
}
