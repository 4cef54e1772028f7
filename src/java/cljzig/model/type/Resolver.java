package cljzig.model.type;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.type.Type.Target;
import cljzig.model.type.Type.View;
import cljzig.model.type.TypeContext.Role;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Turns type forms into types, and refuses those that make no sense where they stand. */
public final class Resolver {
  private final Symbol namespace;
  private final DeclaredTypes declared;

  public Resolver(Symbol namespace, TypeScope scope) {
    this.namespace = namespace;
    this.declared = new DeclaredTypes(this, namespace, scope);
  }

  /** Resolves a declaration that is not in scope yet, and may mention announced types. */
  public Type.Declared declare(TypeDeclaration declaration) {
    return declared.declare(declaration, TypeContext.result(namespace));
  }

  /** Resolves the type with this name. */
  public Type.Declared named(Symbol name) {
    return declared.resolve(name, TypeContext.result(namespace));
  }

  /** Looks up every name in {@code form}, so that unknown ones are reported first. */
  public void requireNames(TypeForm form) {
    if (form instanceof TypeForm.Named(Symbol name)) {
      if (!declared.isHandleOfC(name, TypeContext.result(namespace))) {
        named(name);
      }
    } else if (!form.kind().equals("handle")) {
      for (TypeForm part : form.parts()) {
        requireNames(part);
      }
    }
  }

  public Type parameter(TypeForm form) {
    if (form instanceof TypeForm.OfScalar(Scalar scalar) && scalar.bits() == 0) {
      throw refusal("void-argument", form, "cannot be an argument, as it has no value");
    }
    if (form instanceof TypeForm.Wrapper(String kind, TypeForm of) && kind.equals("out")) {
      return new Type.Out(type(of, TypeContext.result(namespace).under("unsupported-out")));
    }
    return TypeForms.BUILTINS.get(form.kind()) instanceof Type.Supplied supplied
        ? supplied
        : type(form, TypeContext.parameter(namespace));
  }

  public Type result(TypeForm form) {
    TypeContext place = TypeContext.result(namespace);
    if (form instanceof TypeForm.OfScalar(Scalar scalar) && !scalar.hasCarrier()) {
      if (scalar == Scalar.VOID) {
        return scalar;
      }
      throw scalar == Scalar.NORETURN
          ? refusal("noreturn-return", form, "cannot be a result")
          : refusal("unsupported-carrier", form, "has no counterpart on the JVM");
    }
    if (form instanceof TypeForm.ErrorUnion union) {
      return fallible(union, outcome(union.of(), place.under("unsupported-error-union")));
    }
    return outcome(form, place);
  }

  /** Resolves a type as if it were that of a field. */
  public Type field(TypeForm form) {
    return type(form, TypeContext.result(namespace).field(namespace));
  }

  /** The handle for a value of C that a callback takes or returns whole; null for other forms. */
  @Nullable Type byValue(TypeForm form, TypeContext place) {
    return form instanceof TypeForm.Named(Symbol name) && declared.isHandleOfC(name, place)
        ? declared.handle(name, false, place).passedByValue()
        : null;
  }

  /** A union's member or a callback's result, which may be {@code :void}. */
  Type typeOrVoid(TypeForm form, TypeContext place) {
    return form instanceof TypeForm.OfScalar(Scalar scalar) && scalar == Scalar.VOID
        ? scalar
        : type(form, place);
  }

  Type type(TypeForm form, TypeContext place) {
    if (place.depth() > TypeForms.MAX_DEPTH) {
      throw TypeForms.tooDeep();
    }
    return switch (form) {
      case TypeForm.OfScalar(Scalar scalar) -> {
        if (!scalar.hasCarrier()) {
          throw refusal(place.refusal(), form, "has no value that can cross to or from the JVM");
        }
        yield scalar;
      }
      case TypeForm.Builtin builtin -> builtin(builtin, place);
      case TypeForm.Named(Symbol name) -> declared.resolve(name, place);
      case TypeForm.Compound handle when handle.kind().equals("handle") -> handle(handle, place);
      case TypeForm.Indirect indirect ->
          indirect.kind().equals("slice") ? slice(indirect, place) : pointer(indirect, place);
      case TypeForm.Array array -> array(array, place);
      case TypeForm.Tuple tuple ->
          new Type.Tuple(types(tuple.parts(), place.inside("unsupported-element")));
      case TypeForm.Wrapper wrapper -> wrapper(wrapper, place);
      case TypeForm.Released released ->
          Ownership.released(released, marked(released, place), place);
      case TypeForm.Function function -> CallbackTypes.resolve(function, place, this);
      case TypeForm.ErrorUnion _ ->
          throw refusal(
              place.isWhole(Role.PARAMETER) ? "unsupported-error-union" : place.refusal(),
              form,
              "cannot stand here: an :error-union is a whole result");
      case TypeForm.Length _ ->
          throw refusal(place.refusal(), form, "can only be a parameter of a callback");
      case TypeForm.Stream _ ->
          throw refusal(
              place.isWhole(Role.PARAMETER) ? "unsupported-stream-argument" : place.refusal(),
              form,
              "cannot stand here: a :stream is a whole result");
    };
  }

  List<Type> types(List<TypeForm> forms, TypeContext place) {
    List<Type> types = new ArrayList<>();
    for (TypeForm form : forms) {
      types.add(type(form, place));
    }
    return types;
  }

  private static Type builtin(TypeForm.Builtin form, TypeContext place) {
    Type type = Objects.requireNonNull(TypeForms.BUILTINS.get(form.kind()));
    if (type instanceof Type.Supplied
        || (type instanceof Type.Channel && !place.isWhole(Role.PARAMETER))) {
      throw refusal(place.refusal(), form, "can only be a whole parameter");
    }
    return type;
  }

  private Type outcome(TypeForm form, TypeContext place) {
    return form instanceof TypeForm.Stream stream ? stream(stream, place) : typeOrVoid(form, place);
  }

  static Type fallible(TypeForm.ErrorUnion form, Type payload) {
    Symbol errors = Data.bare(form.errors());
    return new Type.ErrorUnion(errors.getName().equals("anyerror") ? null : errors, payload);
  }

  private Type element(TypeForm.Compound form, TypeContext place) {
    try {
      return type(form.of(), place);
    } catch (ExceptionInfo e) {
      if (!Failure.hasCode(e, place.refusal()) || Data.get(e.getData(), "element") != null) {
        throw e;
      }
      throw Failure.within("", e)
          .with("indirection", Data.keyword(form.kind()))
          .with("element", brief(form.of()))
          .build();
    }
  }

  private Type array(TypeForm.Array form, TypeContext place) {
    Type.Array array =
        new Type.Array(form.length(), element(form, place.inside("unsupported-element")));
    if (form.kind().equals("array")) {
      return array;
    }
    if (!(array.element() instanceof Scalar)) {
      throw refusal(place.code("unsupported-element"), form, "must hold numbers or booleans");
    }
    return new Type.Vector(array);
  }

  private Type slice(TypeForm.Indirect form, TypeContext place) {
    if (form.of() instanceof TypeForm.OfScalar(Scalar element)
        && element == Scalar.VOID
        && place.isWhole(Role.PARAMETER)) {
      return new Type.Slice(Scalar.U8, form.constant(), View.UNTYPED);
    }
    Type element = element(form, place.behindPointer("unsupported-element"));
    if (place.isWhole(Role.RESULT)) {
      throw refusal(
          "unsupported-return-kind",
          form,
          "does not say who frees it: wrap it in [:owned ..] or [:borrowed ..]");
    }
    requireWritable(form, element, place);
    return new Type.Slice(element, form.constant(), View.VECTOR);
  }

  private Type pointer(TypeForm.Indirect form, TypeContext place) {
    boolean many = form.kind().equals("manyptr");
    if (!place.whole() && place.role() != Role.CALLBACK_PARAMETER) {
      throw refusal(place.refusal(), form, "cannot stand here: use a slice, or [:nilable T]");
    }
    boolean scalar = form.of() instanceof TypeForm.OfScalar;
    Type element =
        element(form, place.behindPointer(scalar ? "unsupported-carrier" : "unsupported-element"));
    if (many && (!place.isInbound() || !element.isPlain())) {
      throw refusal(
          place.isInbound() ? "unsupported-element" : place.refusal(),
          form,
          "has no length to copy by: use a slice");
    }
    if (!place.isInbound()) {
      return new Type.Borrowed(new Type.Pointer(element, form.constant(), Target.VALUE));
    }
    requireWritable(form, element, place);
    boolean byValue = form.constant() && !(element instanceof Scalar s && s.hasArray());
    Target target = many ? Target.ARRAY : byValue ? Target.VALUE : Target.ARRAY_OF_ONE;
    return new Type.Pointer(element, form.constant(), target);
  }

  private static void requireWritable(TypeForm.Indirect form, Type element, TypeContext place) {
    if (place.isWhole(Role.PARAMETER) && !form.constant() && !element.isPlain()) {
      throw Failure.of(
              "mutable-struct-slice",
              form.text() + " needs :const: changes to such elements cannot be copied back.")
          .with("element", brief(form.of()))
          .build();
    }
  }

  private Type wrapper(TypeForm.Wrapper form, TypeContext place) {
    return switch (form.kind()) {
      case "optional" -> optional(form, place);
      case "nilable" -> new Type.Nilable(type(form.of(), place.under("unsupported-optional")));
      case "owned", "borrowed" -> Ownership.marked(form, marked(form, place), place);
      case "out" ->
          throw refusal(place.code("unsupported-out"), form, "can only be a whole parameter");
      case "segment" -> segment(form, place);
      default -> primitiveArray(form, place);
    };
  }

  private Type optional(TypeForm.Wrapper form, TypeContext place) {
    TypeForm of = form.of();
    TypeContext inner = place.under("unsupported-optional");
    if (of.kind().equals("ptr") || of.kind().equals("manyptr") || isOpaquePointer(of)) {
      return new Type.Nilable(type(of, inner));
    }
    if (!(of instanceof TypeForm.OfScalar || of instanceof TypeForm.Named)) {
      throw refusal(
          inner.refusal(),
          form,
          "is not a nullable pointer, as :optional is. Use [:nilable " + of.text() + "]");
    }
    Type element = type(of, place.behindPointer("unsupported-optional"));
    Type pointer = new Type.Pointer(element, true, Target.VALUE);
    return new Type.Nilable(element instanceof Composite ? pointer : new Type.Borrowed(pointer));
  }

  private static boolean isOpaquePointer(TypeForm form) {
    return form.kind().equals("handle")
        || form.kind().equals("c-string")
        || (form.kind().equals("owned") && isOpaquePointer(form.parts().getFirst()));
  }

  /** What an {@code :owned} or {@code :borrowed} wraps. */
  private Type marked(TypeForm.Compound form, TypeContext place) {
    String code = place.code(Ownership.REFUSAL);
    boolean owned = form.kind().equals("owned");
    if (place.isInbound() || (owned && place.role() == Role.CALLBACK_PARAMETER)) {
      throw refusal(
          code, form, "cannot be " + place.role().text + ": :owned and :borrowed mark results");
    }
    // Only a function of the user's can free what a :ptr points to.
    boolean pointer = form instanceof TypeForm.Released && !form.of().kind().equals("slice");
    return type(form.of(), pointer ? place.under(code) : place.inside(code));
  }

  private Type handle(TypeForm.Compound form, TypeContext place) {
    if (!(form.of() instanceof TypeForm.Named(Symbol name))) {
      throw refusal(
          place.code("unsupported-handle"), form, "needs a symbol: a :handle names a Zig type");
    }
    return declared.handle(name, form instanceof TypeForm.Indirect, place);
  }

  private Type primitiveArray(TypeForm.Wrapper form, TypeContext place) {
    boolean bytes = form.kind().equals("bytes");
    if (form.of() instanceof TypeForm.Indirect slice
        && slice.kind().equals("slice")
        && slice.of() instanceof TypeForm.OfScalar(Scalar scalar)
        && (bytes ? scalar == Scalar.U8 : scalar.hasArray())) {
      return new Type.Slice(scalar, slice.constant(), View.PRIMITIVE_ARRAY);
    }
    throw refusal(
        place.code("unsupported-" + form.kind()),
        form,
        bytes ? "must wrap a slice of :u8" : "must wrap a slice of scalars of up to 64 bits");
  }

  /** Whether its elements are plain is asked later, when every struct has its fields. */
  private Type segment(TypeForm.Wrapper form, TypeContext place) {
    if (form.of() instanceof TypeForm.Indirect slice && slice.kind().equals("slice")) {
      Type element = element(slice, place.behindPointer("unsupported-segment"));
      return new Type.Slice(element, slice.constant(), View.SEGMENT);
    }
    throw refusal(place.code("unsupported-segment"), form, "must wrap a slice");
  }

  private Type stream(TypeForm.Stream form, TypeContext place) {
    Type element = element(form, place.inside("unsupported-stream"));
    if (declared.isKnown(form.iterator(), place)
        && declared.resolve(form.iterator(), place) instanceof Composite iterator) {
      TypeDeclaration.Iteration functions = iterator.declaration().iteration();
      if (functions != null) {
        return new Type.Stream(element, iterator, functions);
      }
    }
    throw Failure.of(
            "unsupported-stream",
            form.iterator()
                + " must be a deftypez with {:clj-zig/iter {:next \"f\" :deinit \"g\"}}.")
        .with("iter-type", form.iterator())
        .build();
  }

  private static Object brief(TypeForm form) {
    boolean named = form instanceof TypeForm.OfScalar || form instanceof TypeForm.Named;
    return Data.map("kind", Data.keyword(form.kind()), "name", named ? form.form() : null);
  }

  static ExceptionInfo refusal(String code, TypeForm form, String complaint) {
    return Failure.of(code, form.text() + " " + complaint + ".")
        .with("clj-zig/type-form", form.form())
        .build();
  }
}
