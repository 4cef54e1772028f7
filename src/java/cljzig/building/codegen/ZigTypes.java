package cljzig.building.codegen;

import cljzig.model.type.Composite;
import cljzig.model.type.Names;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;

/** A type in Zig: what the body sees, its wire form, and the runtime's codec between the two. */
final class ZigTypes {
  private static final String CODEC = "__rt.codec.";
  private static final String STD = "@import(\"std\").";

  private ZigTypes() {}

  static String value(Type type) {
    return switch (type) {
      case Scalar scalar -> scalar.zigName();
      case Type.Declared declared -> Names.identifier(declared.zigName());
      case Type.Slice slice -> "[]" + qualifier(slice.constant()) + value(slice.element());
      case Type.CString _ -> "[*:0]const u8";
      case Type.Array array -> "[" + array.length() + "]" + value(array.element());
      case Type.Vector(Type.Array array) ->
          "@Vector(" + array.length() + ", " + value(array.element()) + ")";
      case Type.Tuple tuple -> "struct { " + each(tuple.parts(), ZigTypes::value) + " }";
      case Type.Pointer pointer ->
          (pointer.target() == Type.Target.ARRAY ? "[*]" : "*")
              + qualifier(pointer.constant())
              + value(pointer.element());
      case Type.Nilable nilable -> "?" + value(nilable.value());
      case Type.Borrowed borrowed -> value(borrowed.value());
      case Type.Released released -> value(released.value());
      case Type.Handle handle -> "*" + qualifier(handle.constant()) + target(handle);
      case Type.ErrorUnion union ->
          (union.errors() == null ? "anyerror" : path(Names.plain(union.errors())))
              + "!"
              + value(union.payload());
      case Type.Stream stream -> "*" + value(stream.iterator());
      case Type.Callback callback -> "*const " + function(callback);
      case Type.Channel channel -> "*" + STD + "Io." + nameOf(channel);
      case Type.Out out -> "*" + value(out.value());
      case Type.Supplied supplied when supplied.isRegion() -> "u64";
      case Type.Supplied supplied -> STD + (supplied == Type.Supplied.IO ? "Io" : "mem.Allocator");
    };
  }

  static String function(Type.Callback callback) {
    return "fn ("
        + each(callback.nativeParameters(), ZigTypes::passed)
        + ") "
        + returning(callback);
  }

  /** What follows the parameters of a callback. */
  static String returning(Type.Callback callback) {
    String convention = callback.convention();
    return (convention == null ? "" : "callconv(" + convention + ") ") + passed(callback.result());
  }

  /** A callback's parameter or result, as its caller has it. */
  static String passed(Type type) {
    return isByValue(type) ? target((Type.Handle) Types.present(type)) : value(type);
  }

  static boolean isByValue(Type type) {
    return Types.present(type) instanceof Type.Handle handle && handle.byValue();
  }

  static String wire(Type type) {
    return switch (type) {
      case Scalar scalar -> scalar.isOdd() ? apply("Bytes", scalar.zigName()) : scalar.zigName();
      case Type.Enumeration enumeration -> wire(enumeration.backing());
      case Composite composite -> derived(composite, "wire");
      case Type.Slice _ -> CODEC + "Span";
      case Type.Array array -> "[" + array.length() + "]" + wire(array.element());
      case Type.Vector vector -> wire(vector.array());
      case Type.Tuple tuple ->
          apply("Sequence", "&.{ " + each(tuple.parts(), ZigTypes::wire) + " }");
      case Type.Nilable nilable ->
          nilable.isNullable() ? "usize" : CODEC + "Flagged(" + wire(nilable.value()) + ")";
      case Type.Borrowed borrowed -> wire(borrowed.value());
      case Type.Released released -> wire(released.value());
      case Type.ErrorUnion union -> wire(union.payload());
      case Type.Pointer _,
          Type.CString _,
          Type.Handle _,
          Type.Stream _,
          Type.Callback _,
          Type.Channel _ ->
          "usize";
      case Type.Out _, Type.Supplied _ -> "void";
    };
  }

  static String codec(Type type) {
    if (type.isPlain()) {
      return CODEC + "Plain(" + value(type) + ")";
    }
    return switch (type) {
      case Composite composite -> derived(composite, "codec");
      case Type.Slice slice ->
          apply(
              "Slice",
              (slice.constant() ? ".constant, " : ".mutable, ") + pointee(slice.element()));
      case Type.CString string -> apply("CString", string.owned() ? ".owned" : ".borrowed");
      case Type.Array array -> apply("Array", array.length() + ", " + codec(array.element()));
      case Type.Vector(Type.Array array) ->
          apply("Vector", array.length() + ", " + value(array.element()));
      case Type.Tuple tuple -> apply("Tuple", "&.{ " + each(tuple.parts(), ZigTypes::codec) + " }");
      case Type.Pointer pointer ->
          apply("Pointer", value(pointer) + ", " + pointee(pointer.element()));
      case Type.Nilable nilable ->
          apply(nilable.isNullable() ? "Nullable" : "Nilable", codec(nilable.value()));
      case Type.Borrowed borrowed -> apply("Borrowed", codec(borrowed.value()));
      case Type.Released released ->
          apply("Released", codec(released.value()) + ", " + path(released.releaser().path()));
      case Type.Callback callback -> "__rt.callback.Pointer(" + function(callback) + ")";
      case Type.Channel channel -> "__rt.io." + nameOf(channel);
      case Type.Handle handle -> apply("Handle", value(handle));
      case Type.ErrorUnion union -> codec(union.payload());
      case Scalar _, Type.Enumeration _, Type.Stream _, Type.Out _, Type.Supplied _ ->
          throw new IllegalArgumentException("The wrapper converts this itself: " + value(type));
    };
  }

  /** The type with its slices made const, since the JVM only reads a result. Then literals fit. */
  static Type readOnly(Type type) {
    return switch (type) {
      case Type.Slice slice -> new Type.Slice(readOnly(slice.element()), true, slice.view());
      case Type.Array array -> new Type.Array(array.length(), readOnly(array.element()));
      case Type.Tuple tuple ->
          new Type.Tuple(tuple.parts().stream().map(ZigTypes::readOnly).toList());
      case Type.Nilable nilable -> new Type.Nilable(readOnly(nilable.value()));
      case Type.Borrowed borrowed -> new Type.Borrowed(readOnly(borrowed.value()));
      case Type.ErrorUnion union -> new Type.ErrorUnion(union.errors(), readOnly(union.payload()));
      default -> type;
    };
  }

  /** {@code T__wire} and its like. */
  static String derived(Type.Declared type, String suffix) {
    return Names.identifier(type.zigName() + "__" + suffix);
  }

  /** What a handle points to: a primitive such as {@code anyopaque}, or a name or a path. */
  static String target(Type.Handle handle) {
    return Names.isPrimitiveType(handle.zigName()) ? handle.zigName() : path(handle.zigName());
  }

  /** A name that the user gave as text, such as {@code Parser.next}. */
  static String path(String dotted) {
    StringJoiner path = new StringJoiner(".");
    for (String name : dotted.split("\\.", -1)) {
      path.add(Names.identifier(name));
    }
    return path.toString();
  }

  static String each(List<Type> types, Function<Type, String> text) {
    return types.stream().map(text).collect(Collectors.joining(", "));
  }

  private static String nameOf(Type.Channel channel) {
    return channel == Type.Channel.READER ? "Reader" : "Writer";
  }

  private static String pointee(Type element) {
    return Types.isRecursive(element) ? apply("Recursive", codec(element)) : codec(element);
  }

  private static String apply(String codec, String arguments) {
    return CODEC + codec + "(" + arguments + ")";
  }

  private static String qualifier(boolean constant) {
    return constant ? "const " : "";
  }
}
