package cljzig.binding;

import cljzig.binding.Place.Depth;
import cljzig.binding.Place.Flow;
import cljzig.contract.Data;
import cljzig.contract.Scalar;
import cljzig.reflect.Container;
import cljzig.reflect.ZigType;
import cljzig.reflect.ZigType.Named;
import cljzig.reflect.ZigType.Pointer;
import cljzig.reflect.ZigType.Primitive;
import cljzig.reflect.ZigType.Size;
import cljzig.reflect.ZigType.Standard;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;

/** The type form for a Zig type, without marks of ownership. What has none is a {@link Refusal}. */
record Forms(Vocabulary vocabulary) {
  static final Keyword STRING = Data.keyword("string");
  static final Keyword C_STRING = Data.keyword("c-string");

  /** What the named types are called, and which of them are data. */
  interface Vocabulary {
    /** Whether a value of the type stays in Zig. */
    boolean isHandle(Named type);

    /** Whether a pointer to the type is a handle. */
    boolean isHandle(Named type, boolean constant);

    /** The form of a type that is data. */
    Object data(Named type, Place place);

    Symbol tag(Named type, Place place);

    default Keyword scalar(Scalar scalar) {
      return scalar.keyword();
    }

    default Symbol errors(ZigType.Errors errors, Place place) {
      return Symbol.intern("anyerror");
    }
  }

  static Object form(String kind, Object... parts) {
    List<Object> items = new ArrayList<>(List.of(parts));
    items.addFirst(Data.keyword(kind));
    return Data.vectorOf(items);
  }

  Object of(ZigType type, Place place) {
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
      case ZigType.Fallible _, ZigType.Errors _ -> throw Refusal.of("an error as a value");
      case Pointer pointer -> pointer(pointer, place);
      case ZigType.Array array when !array.terminated() || place.isFitted() ->
          form("array", array.length(), of(array.element(), place.element()));
      case ZigType.Array _ -> throw Refusal.of("arrays with a sentinel");
      case ZigType.Vector vector ->
          form("vector", vector.length(), of(vector.element(), place.element()));
      case ZigType.Tuple(List<ZigType> items) -> tuple(items, place);
      case ZigType.Function _ -> throw Refusal.of("a function that must be known at comptime");
      case Named named -> named(named, place);
    };
  }

  /** An enum with one member needs no bits, which no other value may lack. */
  Object backing(Container container, Place place) {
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
      throw Refusal.of(name);
    }
    return vocabulary.scalar(scalar);
  }

  private static Object supplied(Standard type, Place place) {
    if (place.isParameter() && (type == Standard.ALLOCATOR || type == Standard.IO)) {
      return Data.keyword(type == Standard.IO ? "io" : "arena");
    }
    throw Refusal.of(
        switch (type) {
          case ALLOCATOR -> "an allocator as a value";
          case IO -> "an Io as a value";
          case READER -> "a Reader as a value";
          case WRITER -> "a Writer as a value";
        });
  }

  private Object optional(ZigType value, Place place) {
    if (value instanceof Standard) {
      throw Refusal.of("an optional allocator or Io");
    }
    Object form = of(value, place);
    String kind = form instanceof List<?> list ? String.valueOf(list.getFirst()) : "";
    if (value instanceof Pointer && kind.equals(":optional")) {
      return form;
    }
    boolean pointer = value instanceof Pointer && kind.matches(":(ptr|manyptr|handle)");
    return form(pointer ? "optional" : "nilable", form);
  }

  private Object tuple(List<ZigType> items, Place place) {
    List<Object> forms = new ArrayList<>();
    for (ZigType item : items) {
      forms.add(of(item, place.item(forms.size())));
    }
    if (forms.isEmpty()) {
      throw Refusal.of("an empty tuple");
    }
    return form("tuple", forms.toArray());
  }

  private Object named(Named type, Place place) {
    if (!vocabulary.isHandle(type)) {
      return vocabulary.data(type, place);
    }
    Symbol tag = vocabulary.tag(type, place);
    if (place.depth() != Depth.WHOLE) {
      throw Refusal.of("a " + tag + ", which is a handle, inside another value");
    }
    return place.isResult() ? form("owned", form("handle", tag)) : form("handle", tag);
  }

  private Object pointer(Pointer pointer, Place place) {
    if (pointer.size() == Size.C) {
      return CForms.pointer(pointer, place, this);
    }
    if (isHandle(pointer)) {
      return handle(pointer, place);
    }
    ZigType target = pointer.target();
    if (pointer.size() == Size.SLICE) {
      return slice(pointer, place);
    }
    if (target instanceof ZigType.Function function) {
      return callback(function, place);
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
      throw Refusal.of("a pointer inside another value");
    }
    return indirect("ptr", pointer.constant(), of(target, place.element()));
  }

  Object handle(Pointer pointer, Place place) {
    if (place.flow() == Flow.BOTH) {
      throw Refusal.of("a handle in a field");
    }
    return form(
        "handle",
        pointer.target() instanceof Named named
            ? vocabulary.tag(named, place)
            : Symbol.intern("anyopaque"));
  }

  /** Only what Zig is given is written to. Any other slice is read, whatever Zig says of it. */
  private Object slice(Pointer slice, Place place) {
    boolean read = slice.constant() || place.flow() != Flow.TO_ZIG;
    boolean text = slice.target().equals(Primitive.U8);
    if (slice.terminated() && place.flow() != Flow.FROM_ZIG) {
      if (!text || !read || !place.isFitted()) {
        throw Refusal.of("a slice with a sentinel");
      }
      return C_STRING;
    }
    if (text && read && (slice.constant() || place.depth() != Depth.CALLBACK)) {
      return STRING;
    }
    boolean constant = slice.constant() || place.flow() == Flow.BOTH;
    return indirect("slice", constant, of(slice.target(), place.element()));
  }

  private Object many(Pointer pointer, Place place) {
    boolean read = pointer.constant() || place.isResult();
    if (pointer.terminated() && pointer.target().equals(Primitive.U8) && read) {
      return C_STRING;
    }
    if (!place.isParameter() || pointer.terminated()) {
      throw Refusal.ofOwnership("a pointer with no length");
    }
    return indirect("manyptr", pointer.constant(), of(pointer.target(), place.element()));
  }

  private Object callback(ZigType.Function function, Place place) {
    boolean forC = function.convention() == ZigType.Convention.C;
    if (!place.isParameter() || !(forC || function.convention() == ZigType.Convention.ZIG)) {
      throw Refusal.of("a function pointer");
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
