package cljzig.importing.reflect;

import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.importing.reflect.ZigType.Size;
import cljzig.model.analysis.Prototype;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Zig translates a pointer to unsigned bytes as it does a string, but they need not end in a NUL.
 * So where one is in a field, an out-parameter or a callback, this makes a {@code void *} of it.
 */
final class CBytes {
  /** The type that each typedef stands for, as it is written. */
  private final Map<String, String> aliases = new HashMap<>();

  /** By a struct's tag and by its typedef, the type of each field. */
  private final Map<String, Map<String, String>> structs = new HashMap<>();

  void add(CStatement statement) {
    Prototype.Parameter alias = statement.alias();
    if (alias != null) {
      aliases.putIfAbsent(alias.name(), alias.type());
    }
    Map<String, String> fields = new HashMap<>();
    statement.fields().forEach(field -> fields.put(field.name(), field.type()));
    if (!fields.isEmpty()) {
      statement.names().forEach(name -> structs.putIfAbsent(name, fields));
    }
  }

  /** A whole parameter that is bytes stays, since the caller says how many there are. */
  ZigType.Function inFunction(ZigType.Function function, Prototype prototype) {
    return inParameters(function, prototype, true);
  }

  Container inFields(Named type, Container struct) {
    String name = type.name().replaceFirst("^\\w+\\.(struct_)?", "");
    Map<String, String> written = structs.getOrDefault(name, Map.of());
    return struct.withTypes(field -> of(field.type(), written.getOrDefault(field.name(), "")));
  }

  private ZigType.Function inParameters(
      ZigType.Function function, Prototype written, boolean ours) {
    List<ZigType> parameters = new ArrayList<>();
    for (ZigType type : function.parameters()) {
      String text = written.parameter(parameters.size()).type();
      parameters.add(ours && pointsToBytes(type) ? type : of(type, text));
    }
    return new ZigType.Function(function.convention(), parameters, function.result());
  }

  private ZigType of(ZigType type, String written) {
    return switch (type) {
      case Pointer pointer when pointsToBytes(pointer) ->
          isUnsigned(written)
              ? new ZigType.Optional(
                  new Pointer(Size.ONE, pointer.constant(), false, Primitive.ANYOPAQUE))
              : type;
      case Pointer(var size, boolean constant, boolean terminated, ZigType target) ->
          new Pointer(size, constant, terminated, of(target, written));
      case ZigType.Optional(ZigType value) -> new ZigType.Optional(of(value, written));
      case ZigType.Function function -> inParameters(function, pointedTo(written), false);
      default -> type;
    };
  }

  private boolean isUnsigned(String written) {
    return words(written).anyMatch(word -> word.equals("unsigned"));
  }

  /** The function that a function pointer's type is of. */
  private Prototype pointedTo(String written) {
    int list = written.indexOf(")(");
    if (list >= 0) {
      return new CStatement(CText.tokens("void f" + written.substring(list + 1))).prototype();
    }
    return CText.tokens(written).stream()
        .filter(aliases::containsKey)
        .map(alias -> pointedTo(aliases.getOrDefault(alias, "")))
        .findFirst()
        .orElse(Prototype.UNKNOWN);
  }

  /** With those of the typedefs among them. */
  private Stream<String> words(String written) {
    return CText.tokens(written).stream()
        .flatMap(word -> aliases.containsKey(word) ? words(aliases.get(word)) : Stream.of(word));
  }

  private static boolean pointsToBytes(ZigType type) {
    return type instanceof Pointer pointer
        && pointer.size() == Size.C
        && pointer.target().equals(Primitive.U8);
  }
}
