package cljzig.model.layout;

import cljzig.base.data.Data;
import cljzig.model.type.NativeType;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeDeclarations;
import clojure.lang.Keyword;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The native types of one import, read from the data that is baked with it: {@code :names} maps
 * each name to a form, and {@code :containers} lists the structs, unions and enums. In a form, a
 * number is an index into that list. The forms are in {@code doc/baked-format.md}.
 */
public final class NativeTypeTable {
  private final Symbol namespace;
  private final @Nullable Object names;
  private final @Nullable Object containers;
  private final String preamble;
  private final Map<Integer, NativeType> known = new ConcurrentHashMap<>();

  public NativeTypeTable(Symbol namespace, @Nullable Object data) {
    this.namespace = namespace;
    this.names = Data.get(data, "names");
    this.containers = Data.get(data, "containers");
    this.preamble = String.valueOf(Data.get(data, "preamble"));
  }

  public @Nullable NativeType find(String name) {
    Object form = RT.get(names, name);
    return form == null ? null : type(form);
  }

  public List<String> names() {
    return Data.entries(names).stream().map(entry -> (String) entry.getKey()).toList();
  }

  public NativeType type(Object form) {
    if (form instanceof Number index) {
      return known.computeIfAbsent(index.intValue(), i -> container(RT.nth(containers, i)));
    }
    if (form instanceof Keyword keyword) {
      return switch (keyword.getName()) {
        case "void" -> NativeType.Opaque.VOID;
        case "text" -> new NativeType.Text();
        default -> numeric(Objects.requireNonNull(Scalar.named(keyword.getName())));
      };
    }
    Object first = RT.nth(form, 1, null);
    Object second = RT.nth(form, 2, null);
    return switch (((Keyword) RT.first(form)).getName()) {
      case "pointer" -> new NativeType.Pointer(type(first), RT.booleanCast(second));
      case "array" -> new NativeType.Array(RT.longCast(second), type(first));
      case "slice" -> new NativeType.Slice(type(first), RT.booleanCast(second), Type.View.VECTOR);
      case "string" -> new NativeType.Slice(numeric(Scalar.U8), true, Type.View.STRING);
      case "optional" -> new NativeType.Optional(type(first), RT.longCast(second));
      case "tag" -> numeric(enumeration("tag", Data.map("backing", first, "members", second)));
      case "function" -> new NativeType.Function(first, namespace);
      default -> new NativeType.Opaque((String) first, RT.longCast(second));
    };
  }

  /** Of a scalar or an enum. */
  public static NativeType.Numeric numeric(Type type) {
    return new NativeType.Numeric(type, Layouts.host().of(type).size());
  }

  private NativeType container(Object data) {
    String name = String.valueOf(Data.get(data, "name"));
    String kind = String.valueOf(Data.get(data, "kind"));
    long size = RT.longCast(Data.get(data, "size"));
    return switch (kind) {
      case "opaque" -> new NativeType.Opaque(name, size);
      case "enum" -> numeric(enumeration(name, data));
      default ->
          new NativeType.Struct(
              new NativeType.Struct.Heading(
                  name,
                  NativeType.Struct.Kind.valueOf(kind.toUpperCase(Locale.ROOT)),
                  size,
                  Data.isSet(data, "data"),
                  Data.merge(Data.map(), Data.get(data, "defaults")),
                  null,
                  Data.get(data, "c") instanceof String spelling
                      ? new NativeType.InC(preamble, spelling)
                      : null),
              () -> Data.items(Data.get(data, "members")).stream().map(this::field).toList());
    };
  }

  private NativeType.Field field(Object row) {
    return new NativeType.Field(
        (Keyword) RT.nth(row, 0),
        RT.longCast(RT.nth(row, 1)),
        RT.intCast(RT.nth(row, 2)),
        type(RT.nth(row, 3)));
  }

  private Type enumeration(String name, Object data) {
    List<TypeDeclaration.Member> members = new ArrayList<>();
    for (Object row : Data.items(Data.get(data, "members"))) {
      members.add(
          new TypeDeclaration.Member(
              ((Keyword) RT.first(row)).sym,
              Objects.requireNonNull(TypeDeclarations.integer(RT.second(row)))));
    }
    Scalar backing = Scalar.named(((Keyword) RT.get(data, Data.keyword("backing"))).getName());
    return new Type.Enumeration(
        new TypeDeclaration.Enumeration(
            namespace,
            Symbol.intern(null, name),
            Objects.requireNonNullElse(backing, Scalar.U0),
            members,
            new TypeDeclaration.Counterpart(
                name, List.of(), null, Data.map(), Data.isSet(data, "open"), null)),
        name);
  }
}
