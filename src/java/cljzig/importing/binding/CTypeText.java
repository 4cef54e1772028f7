package cljzig.importing.binding;

import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.type.Composite;
import cljzig.model.type.Names;
import cljzig.model.type.Scalar;
import java.util.StringJoiner;
import java.util.function.Function;

/**
 * C's types as Zig text.
 *
 * @param declared gives the name of the Zig declaration for a name of the header
 * @param longBits the width of {@code long} on the target
 */
record CTypeText(Function<String, String> declared, int longBits) {
  static String nameOf(Named record) {
    return record.name().substring(Header.RECORD_PREFIX.length());
  }

  String of(ZigType type) {
    return switch (type) {
      case Primitive(String name) -> primitive(name);
      case Named record -> declared.apply(nameOf(record));
      case ZigType.Optional(ZigType pointer) -> "?" + of(pointer);
      case Pointer(var size, boolean constant, _, ZigType target) ->
          (size == ZigType.Size.C ? "[*c]" : "*") + (constant ? "const " : "") + of(target);
      case ZigType.Array array -> "[" + array.length() + "]" + of(array.element());
      case ZigType.Vector vector ->
          "@Vector(" + vector.length() + ", " + of(vector.element()) + ")";
      case ZigType.Function function -> {
        StringJoiner parameters = new StringJoiner(", ", "fn (", ") callconv(.c) ");
        function.parameters().forEach(parameter -> parameters.add(of(parameter)));
        if (function.convention() == ZigType.Convention.VARARGS) {
          parameters.add("...");
        }
        yield parameters + of(function.result());
      }
      case ZigType.Standard _, ZigType.Errors _, ZigType.Fallible _, ZigType.Tuple _ ->
          throw new IllegalArgumentException("Not a type of C: " + type);
    };
  }

  /**
   * A struct that lies as the C compiler says. Where Zig has no field for a member, as for a
   * bit-field or a part of a union, it has bytes.
   */
  String record(Container record, Function<Named, Container> others) {
    if (record.kind() == Container.Kind.OPAQUE) {
      return "opaque {}";
    }
    StringJoiner fields = new StringJoiner(", ", "extern struct { ", " }");
    fields.add("__start: [0]u8 align(" + record.alignment() + ") = .{}");
    long end = 0;
    for (Container.Member member : record.members()) {
      long offset = member.position().longValue();
      ZigType type = withoutTargets(member.type());
      long size = sizeOf(type, others);
      if (record.kind() == Container.Kind.STRUCT && member.bits() == null && size > 0) {
        addBytes(fields, end, offset);
        fields.add(Names.identifier(member.name()) + ": " + of(type) + " align(1)");
        end = offset + size;
      }
    }
    addBytes(fields, end, record.size());
    return fields.toString();
  }

  private static void addBytes(StringJoiner fields, long from, long to) {
    if (from < to) {
      fields.add("__bytes" + from + ": [" + (to - from) + "]u8 = @splat(0)");
    }
  }

  /** So that a function does not reach every type of its header. */
  private static ZigType withoutTargets(ZigType type) {
    if (type instanceof ZigType.Array array) {
      return new ZigType.Array(array.length(), false, withoutTargets(array.element()));
    }
    return type.present() instanceof Pointer pointer && !pointer.terminated()
        ? new ZigType.Optional(
            new Pointer(ZigType.Size.ONE, pointer.constant(), false, Primitive.ANYOPAQUE))
        : type;
  }

  /** Zero for a type that Zig has no field for. */
  private long sizeOf(ZigType type, Function<Named, Container> records) {
    return switch (type.present()) {
      case Primitive(String name) -> {
        Scalar scalar = Scalar.ofZig(name);
        yield scalar != null && scalar.hasCarrier()
            ? Math.ceilDiv(Composite.bitsOf(scalar, longBits), Byte.SIZE)
            : 0;
      }
      case Pointer _ -> Long.BYTES;
      case ZigType.Array array -> array.length() * sizeOf(array.element(), records);
      case Named record -> records.apply(record).size();
      default -> 0;
    };
  }

  private static String primitive(String name) {
    Scalar scalar = Scalar.ofZig(name);
    if (scalar != null) {
      return scalar.zigName();
    }
    return name.equals("anyopaque") || name.equals("va_list")
        ? "anyopaque"
        : "@compileError(" + Names.literal("Zig has no type for " + name) + ")";
  }
}
