package cljzig.model.type;

import cljzig.model.type.TypeContext.Role;
import java.util.List;

/** Resolves {@code [:fn ..]} and {@code [:c-fn ..]}. */
final class CallbackTypes {
  private static final String REFUSAL = "unsupported-callback";

  private CallbackTypes() {}

  static Type.Callback resolve(TypeForm.Function form, TypeContext place, Resolver resolver) {
    if (!place.isWhole(Role.PARAMETER)) {
      throw Resolver.refusal(place.code(REFUSAL), form, "can only be a whole parameter");
    }
    List<Type> parameters =
        resolver.types(form.parameters(), place.callback(Role.CALLBACK_PARAMETER));
    boolean forC = form.kind().equals("c-fn");
    Type.Callback callback =
        new Type.Callback(
            parameters,
            result(form, place.callback(Role.CALLBACK_RESULT), resolver),
            forC ? ".c" : null);
    for (int i = 0; forC && i < form.parts().size(); i++) {
      if (!isOfC(callback.parts().get(i))) {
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

  private static Type result(TypeForm.Function form, TypeContext place, Resolver resolver) {
    if (form.result() instanceof TypeForm.ErrorUnion union) {
      return Resolver.fallible(union, resolver.typeOrVoid(union.of(), place));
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
      default -> Composite.fitsExternStruct(type);
    };
  }
}
