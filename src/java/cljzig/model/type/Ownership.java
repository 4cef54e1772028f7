package cljzig.model.type;

import java.util.List;

/** What {@code :owned} and {@code :borrowed} make of the type that they wrap. */
final class Ownership {
  static final String REFUSAL = "unsupported-ownership";

  private Ownership() {}

  static Type marked(TypeForm.Wrapper form, Type type, TypeContext place) {
    requireMemory(form, type, place);
    return form.kind().equals("owned") ? owned(type) : new Type.Borrowed(type);
  }

  /** With a function that frees it. That never sees nil. */
  static Type released(TypeForm.Released form, Type type, TypeContext place) {
    if (type instanceof Type.Nilable(Type value)) {
      return new Type.Nilable(released(form, value, place));
    }
    Releaser releaser = new Releaser(place.namespace(), form.function());
    if (type instanceof Type.Handle handle) {
      return handle.ownedWith(releaser);
    }
    if (Types.reachable(List.of(type)).stream().anyMatch(Ownership::isMarkedOwned)) {
      throw Resolver.refusal(
          place.code(REFUSAL),
          form,
          "has an :owned inside it, but only "
              + form.function()
              + " would be called. Have that free all");
    }
    if (type instanceof Type.Borrowed pointer && pointer.value() instanceof Type.Pointer) {
      return new Type.Released(pointer, releaser);
    }
    requireMemory(form, type, place);
    return new Type.Released(new Type.Borrowed(type), releaser);
  }

  /** Whether it is owned because its form says so, and not as any buffer is. */
  private static boolean isMarkedOwned(Type type) {
    return type instanceof Type.Released
        || (type instanceof Type.Handle handle && handle.owned())
        || (type instanceof Type.CString string && string.owned());
  }

  /** Buffers are owned anyway; a handle or C string is not unless it says so. */
  private static Type owned(Type type) {
    return switch (type) {
      case Type.Nilable(Type value) -> new Type.Nilable(owned(value));
      case Type.Handle handle -> handle.ownedWith(handle.closer());
      case Type.CString _ -> new Type.CString(true);
      default -> type;
    };
  }

  private static void requireMemory(TypeForm form, Type type, TypeContext place) {
    if (type instanceof Type.Nilable || type instanceof Type.Array || type instanceof Type.Vector) {
      requireMemory(form, type.parts().getFirst(), place);
    } else if (Types.scalarOf(type) != null || type instanceof Type.Borrowed) {
      throw Resolver.refusal(
          place.code(REFUSAL),
          form,
          "has no memory to own: :owned and :borrowed wrap slices, strings, structs and handles");
    }
  }
}
