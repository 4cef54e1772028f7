package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.importing.binding.ZigLayouts.Extent;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.importing.reflect.ZigType.Size;
import cljzig.model.layout.NativeTypeTable;
import cljzig.model.type.Scalar;
import clojure.lang.BigInt;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.PersistentTreeMap;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Writes down how an import's types lie in memory, as {@link NativeTypeTable} reads it. */
final class NativeTypeWriter {
  private static final Keyword VOID = Data.keyword("void");

  private final Description description;
  private final TypeTable types;
  private final FieldCallbacks callbacks;
  private final boolean ofHeader;
  private final ZigLayouts zig;
  private final Map<Named, Long> indices = new HashMap<>();
  private final List<Named> met = new ArrayList<>();

  NativeTypeWriter(
      Description description, TypeTable types, FieldCallbacks callbacks, boolean ofHeader) {
    this.callbacks = callbacks;
    this.description = description;
    this.types = types;
    this.ofHeader = ofHeader;
    this.zig = new ZigLayouts(description, types.holdings(), this::form);
  }

  /** The whole table. It comes last, once every type has the name that signatures use for it. */
  IPersistentMap table(Function<Name, String> preferred) {
    Map<String, Object> names = new TreeMap<>();
    types.named().forEach((name, type) -> names.put(name, form(type)));
    for (Declaration declaration : description.declarations()) {
      if (declaration instanceof Declaration.TypeName(Name name, ZigType type, _)
          && !name.isRoot()) {
        names.putIfAbsent(name.toString(), form(type));
        names.putIfAbsent(preferred.apply(name), form(type));
      }
    }
    Header header = description.header();
    List<Object> containers = new ArrayList<>();
    for (int i = 0; i < met.size(); i++) {
      containers.add(container(met.get(i)));
    }
    return Data.map(
        "names",
        PersistentTreeMap.create(names),
        "containers",
        Data.vectorOf(containers),
        "preamble",
        header == null ? null : header.preamble());
  }

  Object form(ZigType type) {
    return switch (type) {
      case Primitive(String name) -> primitive(name);
      case Named named -> indices.computeIfAbsent(named, this::meet);
      case ZigType.Optional(Pointer pointer) when pointer.size() != Size.SLICE -> form(pointer);
      case Pointer pointer when pointer.size() != Size.SLICE ->
          TypeMapper.form("pointer", target(pointer), pointer.constant());
      case Pointer slice when slice.target().equals(Primitive.U8) -> TypeMapper.form("string");
      case Pointer slice when zig.extentOf(slice.target()) != null ->
          TypeMapper.form("slice", form(slice.target()), slice.constant());
      case ZigType.Optional(ZigType value) -> {
        Extent extent = zig.extentOf(type);
        yield extent == null
            ? opaque("unknown")
            : TypeMapper.form("optional", form(value), extent.size());
      }
      case ZigType.Array array when !ofHeader && zig.extentOf(array) == null -> opaque("unknown");
      case ZigType.Array array -> TypeMapper.form("array", form(array.element()), array.length());
      case ZigType.Function _ -> TypeMapper.form("function");
      default -> opaque("unknown");
    };
  }

  /** The form of what a pointer points to. */
  Object target(Pointer pointer) {
    return CPointerMapper.isText(pointer) ? Data.keyword("text") : form(pointer.target());
  }

  /** {@code maker} gives the pointers of Clojure functions for it, if it holds callbacks. */
  private Object field(ZigType type, @Nullable Symbol maker) {
    if (maker == null) {
      return form(type);
    }
    return type instanceof ZigType.Array array
        ? TypeMapper.form("array", field(array.element(), maker), array.length())
        : TypeMapper.form("pointer", TypeMapper.form("function", maker), true);
  }

  private long meet(Named type) {
    met.add(type);
    return met.size() - 1L;
  }

  private static Object primitive(String name) {
    Scalar scalar = Scalar.ofZig(name);
    if (scalar != null && scalar.hasCarrier()) {
      return scalar.keyword();
    }
    return switch (name) {
      case "anyopaque", "void" -> VOID;
      case "fn" -> TypeMapper.form("function");
      default -> opaque(name);
    };
  }

  private static Object opaque(String name) {
    return TypeMapper.form("opaque", name, 0L);
  }

  private IPersistentMap container(Named type) {
    Container container = types.container(type);
    IPersistentMap heading = Data.map("name", types.nameOrStem(type));
    IPersistentMap shape = container == null || ofHeader ? null : zig.shapeOf(type, container);
    if (container != null && shape != null) {
      Boolean data = types.isHandle(type) ? null : true;
      return Data.assoc(Data.merge(heading, shape), "size", container.size(), "data", data);
    }
    if (container == null || !isLaidOut(container)) {
      return Data.assoc(
          heading, "kind", "opaque", "size", ofHeader || container == null ? 0L : container.size());
    }
    List<Object> members = new ArrayList<>();
    List<Keyword> keys = TypeTable.keysOf(container);
    for (Container.Member member : container.members()) {
      Keyword key = keys.get(members.size());
      members.add(
          container.kind() == Container.Kind.ENUM
              ? Data.vector(key, BigInt.fromBigInteger(member.position()))
              : Data.vector(
                  key,
                  member.bitOffset(),
                  widthOf(member),
                  field(member.type(), callbacks.makerOf(type, member))));
    }
    return Data.assoc(
        heading,
        "kind",
        container.kind().name().toLowerCase(Locale.ROOT),
        "size",
        container.size(),
        "members",
        Data.vectorOf(members),
        "data",
        types.isHandle(type) ? null : true,
        "backing",
        container.kind() == Container.Kind.ENUM ? form(container.backing()) : null,
        "c",
        types.spellingInC(type),
        "open",
        container.open() ? true : null);
  }

  private boolean isLaidOut(Container container) {
    return switch (container.kind()) {
      case ENUM -> true;
      case STRUCT, UNTAGGED -> ofHeader;
      case PACKED, UNION, OPAQUE -> false;
    };
  }

  private static long widthOf(Container.Member member) {
    return member.bits() == null ? 0 : member.bits().width();
  }
}
