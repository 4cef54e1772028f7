package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.importing.binding.TypePosition.Depth;
import cljzig.importing.binding.TypePosition.Flow;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.importing.reflect.ZigType.Size;
import cljzig.importing.reflect.ZigType.Standard;
import cljzig.model.type.Scalar;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The type form for a Zig type, without marks of ownership. What has none is a {@link
 * UnbindableException}.
 */
record TypeMapper(Vocabulary vocabulary) {
  static final Keyword STRING = Data.keyword("string");

  /** A string to read, and a {@code byte[]} that gets what Zig writes. */
  static final Keyword BUFFER = Data.keyword("clj-zig/buffer");

  static final Keyword C_STRING = Data.keyword("c-string");

  /** What the named types are called, and which of them are data. */
  interface Vocabulary {
    /** Whether a value of the type stays in Zig. */
    boolean isHandle(Named type);

    /** Whether a pointer to the type is a handle. */
    boolean isHandle(Named type, boolean constant);

    /** The form of a type that is data. */
    Object data(Named type, TypePosition place);

    Symbol tag(Named type, TypePosition place);

    /** Names what a pointer without a length points to. */
    default Symbol pointee(ZigType target, TypePosition place) {
      throw UnbindableException.ofOwnership("a pointer with no length");
    }

    /** Null unless it is a header's, and complete. */
    default @Nullable String spellingInC(Named type) {
      return null;
    }

    default Keyword scalar(Scalar scalar) {
      return scalar.keyword();
    }

    default Symbol errors(ZigType.Errors errors, TypePosition place) {
      return Symbol.intern("anyerror");
    }
  }

  static Object form(String kind, Object... parts) {
    List<Object> items = new ArrayList<>(List.of(parts));
    items.addFirst(Data.keyword(kind));
    return Data.vectorOf(items);
  }

  Object of(ZigType type, TypePosition place) {
    return switch (type) {
      case ZigType.Primitive(String name) -> primitive(name);
      case Standard standard -> supplied(standard, place);
      case ZigType.Optional(ZigType value) -> optional(value, place);
      case ZigType.Fallible fallible
          when !place.isParameter() && (place.isResult() || place.depth() == Depth.CALLBACK) ->
          form(
              "error-union",
              vocabulary.errors(fallible.errors(), place),
              of(fallible.payload(), place));
      case ZigType.Fallible _, ZigType.Errors _ ->
          throw UnbindableException.of("an error as a value");
      case Pointer pointer -> pointer(pointer, place);
      case ZigType.Array array when !array.terminated() || place.isFitted() ->
          form("array", array.length(), of(array.element(), place.element()));
      case ZigType.Array _ -> throw UnbindableException.of("arrays with a sentinel");
      case ZigType.Vector vector ->
          form("vector", vector.length(), of(vector.element(), place.element()));
      case ZigType.Tuple(List<ZigType> items) -> tuple(items, place);
      case ZigType.Function _ ->
          throw UnbindableException.of("a function that must be known at comptime");
      case Named named -> named(named, place);
    };
  }

  /** An enum with one member needs no bits, which no other value may lack. */
  Object backing(Container container, TypePosition place) {
    return container.backing().equals(new Primitive(Scalar.U0.zigName()))
        ? Scalar.U0.keyword()
        : of(container.backing(), place);
  }

  /** Whether the type is a handle, or a pointer that is one. */
  boolean isHandle(ZigType type) {
    return switch (type.present()) {
      case Named named -> vocabulary.isHandle(named);
      case Pointer pointer when pointer.size() == Size.ONE || pointer.size() == Size.C ->
          pointer.target() instanceof Named named
              ? vocabulary.isHandle(named, pointer.constant())
              : pointer.target().equals(Primitive.ANYOPAQUE);
      default -> false;
    };
  }

  private Object primitive(String name) {
    Scalar scalar = Scalar.ofZig(name);
    if (scalar == null || !(scalar.hasCarrier() || scalar == Scalar.VOID)) {
      throw UnbindableException.of(name);
    }
    return vocabulary.scalar(scalar);
  }

  private static Object supplied(Standard type, TypePosition place) {
    if (place.isParameter() && (type == Standard.ALLOCATOR || type == Standard.IO)) {
      return Data.keyword(type == Standard.IO ? "io" : "arena");
    }
    throw UnbindableException.of(
        switch (type) {
          case ALLOCATOR -> "an allocator as a value";
          case IO -> "an Io as a value";
          case READER -> "a Reader as a value";
          case WRITER -> "a Writer as a value";
        });
  }

  private Object optional(ZigType value, TypePosition place) {
    if (value instanceof Standard) {
      throw UnbindableException.of("an optional allocator or Io");
    }
    Object form = of(value, place);
    String kind = form instanceof List<?> list ? String.valueOf(list.getFirst()) : "";
    if (value instanceof Pointer && kind.equals(":optional")) {
      return form;
    }
    boolean pointer = value instanceof Pointer && kind.matches(":(ptr|manyptr|handle)");
    return form(pointer ? "optional" : "nilable", form);
  }

  private Object tuple(List<ZigType> items, TypePosition place) {
    List<Object> forms = new ArrayList<>();
    for (ZigType item : items) {
      forms.add(of(item, place.item(forms.size())));
    }
    if (forms.isEmpty()) {
      throw UnbindableException.of("an empty tuple");
    }
    return form("tuple", forms.toArray());
  }

  private Object named(Named type, TypePosition place) {
    if (!vocabulary.isHandle(type)) {
      return vocabulary.data(type, place);
    }
    Symbol tag = vocabulary.tag(type, place);
    if (place.depth() == Depth.CALLBACK && vocabulary.spellingInC(type) != null) {
      return tag;
    }
    if (place.depth() != Depth.WHOLE) {
      throw UnbindableException.of("a " + tag + ", which is a handle, inside another value");
    }
    return place.isResult() ? form("owned", form("handle", tag)) : form("handle", tag);
  }

  private Object pointer(Pointer pointer, TypePosition place) {
    if (pointer.size() == Size.C) {
      return CPointerMapper.pointer(pointer, place, this);
    }
    if (isHandle(pointer)) {
      return handle(pointer, place);
    }
    ZigType target = pointer.target();
    if (pointer.size() == Size.SLICE) {
      return slice(pointer, place);
    }
    if (target instanceof ZigType.Function function) {
      boolean given = place.flow() == Flow.FROM_ZIG && place.depth() != Depth.ELEMENT;
      return given && function.convention() == ZigType.Convention.C
          ? unbounded(pointer, place)
          : callback(function, place);
    }
    if (place.isParameter() && (target == Standard.READER || target == Standard.WRITER)) {
      return Data.keyword(target == Standard.READER ? "reader" : "writer");
    }
    if (pointer.size() == Size.MANY) {
      return many(pointer, place);
    }
    if (place.depth() == Depth.FIELD && pointer.constant() && target instanceof Named) {
      return form("optional", of(target, place.element()));
    }
    if (place.depth() == Depth.FIELD || place.depth() == Depth.ELEMENT) {
      throw UnbindableException.of("a pointer inside another value");
    }
    return indirect("ptr", pointer.constant(), of(target, place.element()));
  }

  Object handle(Pointer pointer, TypePosition place) {
    if (place.flow() == Flow.BOTH) {
      throw UnbindableException.of("a handle in a field");
    }
    if (!(pointer.target() instanceof Named named)) {
      return indirect("handle", pointer.constant(), Symbol.intern("anyopaque"));
    }
    // Nothing is lost by taking a handle that may be written through.
    boolean readOnly = pointer.constant() && pointer.size() == Size.C && !place.isParameter();
    return indirect("handle", readOnly, vocabulary.tag(named, place));
  }

  /** A pointer without a length is a handle to its first element. */
  Object unbounded(Pointer pointer, TypePosition place) {
    return indirect("handle", pointer.constant(), vocabulary.pointee(pointer.target(), place));
  }

  /** Only what Zig is given is written to. Any other slice is read, whatever Zig says of it. */
  private Object slice(Pointer slice, TypePosition place) {
    boolean read = slice.constant() || place.flow() != Flow.TO_ZIG;
    boolean text = slice.target().equals(Primitive.U8);
    if (slice.terminated() && place.flow() != Flow.FROM_ZIG) {
      if (!text || !read || !place.isFitted()) {
        throw UnbindableException.of("a slice with a sentinel");
      }
      return C_STRING;
    }
    if (text && read && (slice.constant() || place.depth() != Depth.CALLBACK)) {
      return !slice.constant() && place.depth() == Depth.FIELD ? BUFFER : STRING;
    }
    boolean constant =
        slice.constant()
            || (place.flow() == Flow.BOTH
                && !(place.depth() == Depth.FIELD && slice.target() instanceof Primitive));
    return indirect("slice", constant, of(slice.target(), place.element()));
  }

  private Object many(Pointer pointer, TypePosition place) {
    boolean read = pointer.constant() || place.isResult();
    if (pointer.terminated() && pointer.target().equals(Primitive.U8) && read) {
      return C_STRING;
    }
    if (place.flow() == Flow.FROM_ZIG && place.depth() != Depth.ELEMENT) {
      return unbounded(pointer, place);
    }
    if (!place.isParameter() || pointer.terminated()) {
      throw UnbindableException.ofOwnership("a pointer with no length");
    }
    return indirect("manyptr", pointer.constant(), of(pointer.target(), place.element()));
  }

  private Object callback(ZigType.Function function, TypePosition place) {
    boolean forC = function.convention() == ZigType.Convention.C;
    if (!place.isParameter() || !(forC || function.convention() == ZigType.Convention.ZIG)) {
      throw UnbindableException.of("a function pointer");
    }
    List<Object> parameters = new ArrayList<>();
    for (ZigType parameter : function.parameters()) {
      parameters.add(of(parameter, place.parameter(parameters.size(), "argument", true)));
    }
    Object result = of(function.result(), place.result(true));
    return form(forC ? "c-fn" : "fn", Data.vectorOf(parameters), result);
  }

  static Object indirect(String kind, boolean constant, Object element) {
    return constant ? form(kind, Data.keyword("const"), element) : form(kind, element);
  }
}
