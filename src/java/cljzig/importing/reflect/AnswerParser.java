package cljzig.importing.reflect;

import cljzig.base.data.Data;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.type.TypeDeclarations;
import clojure.lang.EdnReader;
import clojure.lang.Keyword;
import clojure.lang.PersistentArrayMap;
import clojure.lang.RT;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the EDN of {@code reflect.zig}. Questions are known by their numbers. */
public final class AnswerParser {
  static final String MARK = "clj-zig [";

  final Map<Integer, ZigType> types = new HashMap<>();
  final Map<Integer, @Nullable Object> values = new HashMap<>();

  /** For a question that names a type: that type, and the names that it declares. */
  final Map<Integer, ZigType> meanings = new HashMap<>();

  final Map<Integer, List<String>> names = new HashMap<>();

  private final Map<ZigType.Named, Container> containers = new HashMap<>();
  private final Map<ZigType.Named, Map<String, Object>> defaults = new HashMap<>();
  private final Set<ZigType.Named> ambiguous = new HashSet<>();

  private final Map<Object, String> typeNames = new HashMap<>();

  /** For each name, the numbers of the types that have it. */
  private final Map<String, Set<Object>> bearers = new HashMap<>();

  AnswerParser(List<String> messages) {
    List<List<Object>> answers = messages.stream().map(AnswerParser::read).toList();
    answers.forEach(this::noteName);
    answers.forEach(this::dropIfOpaque);
    answers.forEach(this::add);
  }

  /** The bytes of a string, which has a character for each. */
  public static byte[] bytes(@Nullable Object string) {
    return String.valueOf(string).getBytes(StandardCharsets.ISO_8859_1);
  }

  public static String text(@Nullable Object string) {
    return new String(bytes(string), StandardCharsets.UTF_8);
  }

  private static List<Object> read(String message) {
    return Data.items(
        EdnReader.readString(message.substring(MARK.length() - 1), PersistentArrayMap.EMPTY));
  }

  private void noteName(List<Object> answer) {
    if (Data.keyword("name").equals(answer.getFirst())) {
      String name = text(answer.get(2));
      typeNames.put(answer.get(1), name);
      bearers.computeIfAbsent(name, _ -> new HashSet<>()).add(answer.get(1));
    }
  }

  /** Each translation of a header has opaque types of its own, which stand for one another. */
  private void dropIfOpaque(List<Object> answer) {
    if (Data.keyword("container").equals(answer.getFirst())
        && Data.keyword("opaque").equals(Data.get(answer.get(2), "kind"))) {
      Object number = RT.second(answer.get(1));
      bearers.getOrDefault(typeNames.get(number), new HashSet<>()).remove(number);
    }
  }

  private void add(List<Object> answer) {
    Object subject = answer.get(1);
    switch (((Keyword) answer.getFirst()).getName()) {
      case "type" -> types.put(RT.intCast(subject), type(answer.get(2)));
      case "name" -> {}
      case "value" -> values.put(RT.intCast(subject), answer.get(2));
      case "names" -> {
        meanings.put(RT.intCast(subject), type(answer.get(2)));
        names.put(
            RT.intCast(subject),
            Data.items(answer.get(3)).stream().map(AnswerParser::text).toList());
      }
      case "default" ->
          defaults
              .computeIfAbsent(named(subject), _ -> new HashMap<>())
              .put(text(answer.get(2)), answer.get(3));
      default -> define(named(subject), container(answer.get(2)));
    }
  }

  Description describe(List<Declaration> declarations, List<String> known) {
    containers.keySet().removeAll(ambiguous);
    return new Description(declarations, known, containers, defaults);
  }

  private void define(ZigType.Named name, Container container) {
    Container other = containers.put(name, container);
    if (other != null && !other.equals(container)) {
      ambiguous.add(name);
    }
  }

  private ZigType.Named named(Object reference) {
    Object number = RT.second(reference);
    ZigType.Named type = new ZigType.Named(Objects.requireNonNull(typeNames.get(number)));
    Set<Object> numbers = bearers.getOrDefault(type.name(), Set.of());
    return numbers.size() > 1 && numbers.contains(number) ? type.numbered(number.toString()) : type;
  }

  private Container container(Object data) {
    List<Container.Member> members = new ArrayList<>();
    for (Object member : Data.items(Data.get(data, "members"))) {
      members.add(
          new Container.Member(
              text(RT.nth(member, 0)),
              type(RT.nth(member, 1)),
              Objects.requireNonNull(TypeDeclarations.integer(RT.nth(member, 2))),
              RT.booleanCast(RT.nth(member, 3, false))));
    }
    Object inner = Data.find(data, Data.keyword("tag"), Data.get(data, "element"));
    Object backing = Data.get(data, "backing");
    return new Container(
        constant(Container.Kind.class, Data.get(data, "kind")),
        members,
        backing == null ? Primitive.VOID : type(backing),
        Data.isSet(data, "open"),
        Data.get(data, "size") instanceof Long size ? size : 0,
        Data.get(data, "alignment") instanceof Long alignment ? alignment.intValue() : 1,
        Data.isSet(data, "aligned"),
        Data.isSet(data, "deinit"),
        Data.isSet(data, "destroy"),
        inner == null ? Primitive.VOID : type(inner));
  }

  private ZigType type(Object form) {
    if (form instanceof String name) {
      return new ZigType.Primitive(name);
    }
    if (form instanceof Keyword) {
      return constant(ZigType.Standard.class, form);
    }
    List<Object> items = Data.items(form);
    return switch (((Keyword) items.removeFirst()).getName()) {
      case "optional" -> new ZigType.Optional(type(items.getLast()));
      case "errors" -> new ZigType.Errors(text(items.getFirst()));
      case "fallible" ->
          new ZigType.Fallible(new ZigType.Errors(text(items.getFirst())), type(items.getLast()));
      case "pointer" ->
          new ZigType.Pointer(
              constant(ZigType.Size.class, items.getFirst()),
              (Boolean) items.get(1),
              (Boolean) items.get(2),
              type(items.getLast()));
      case "array" ->
          new ZigType.Array(
              RT.longCast(items.getFirst()), (Boolean) items.get(1), type(items.getLast()));
      case "vector" -> new ZigType.Vector(RT.longCast(items.getFirst()), type(items.getLast()));
      case "tuple" -> new ZigType.Tuple(types(items));
      case "fn" ->
          new ZigType.Function(
              constant(ZigType.Convention.class, items.getFirst()),
              types(Data.items(items.get(1))),
              type(items.getLast()));
      default -> named(form);
    };
  }

  private List<ZigType> types(List<Object> forms) {
    return forms.stream().map(this::type).toList();
  }

  private static <E extends Enum<E>> E constant(Class<E> type, @Nullable Object keyword) {
    return Enum.valueOf(type, String.valueOf(keyword).substring(1).toUpperCase(Locale.ROOT));
  }
}
