package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.layout.Layouts;
import cljzig.model.type.NativeType;
import cljzig.model.type.NativeType.Struct.Kind;
import cljzig.model.type.Scalar;
import clojure.lang.BigInt;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The fields of Zig's structs and unions, for {@link NativeTypeWriter}. The compiler gives a
 * struct's offsets. It has no way to give those of a union or an optional, so {@code
 * zig-values-test} compares the rules here with each release.
 */
final class ZigLayouts {
  /** The containers of {@code std}, by how the compiler's names for them start. */
  private static final Map<String, Kind> COLLECTIONS =
      Map.of(
          "array_list.Aligned", Kind.LIST,
          "deque.Deque(", Kind.DEQUE,
          "hash_map.HashMapUnmanaged(", Kind.HASH_MAP,
          "hash_map.Custom(", Kind.HASH_MAP,
          "hash_map.HashMap(", Kind.MANAGED,
          "multi_array_list.MultiArrayList(", Kind.COLUMNS,
          "array_hash_map.Custom(", Kind.ORDERED_MAP);

  record Extent(long size, int alignment) {}

  private final Description description;
  private final TypeContents contents;
  private final Function<ZigType, Object> forms;

  ZigLayouts(Description description, TypeContents contents, Function<ZigType, Object> forms) {
    this.description = description;
    this.contents = contents;
    this.forms = forms;
  }

  /** Null if it is unknown. */
  @Nullable Extent extentOf(ZigType type) {
    return switch (type) {
      case Primitive primitive when primitive.equals(Primitive.VOID) -> new Extent(0, 1);
      case Primitive(String name) -> extentOf(Scalar.ofZig(name));
      case Pointer pointer ->
          new Extent(
              pointer.size() == ZigType.Size.SLICE ? 2 * Long.BYTES : Long.BYTES, Long.BYTES);
      case ZigType.Optional(Pointer pointer) when pointer.size() != ZigType.Size.C ->
          extentOf(pointer);
      case ZigType.Optional(ZigType value) -> {
        Extent of = extentOf(value);
        yield of == null || of.size() == 0
            ? null
            : new Extent(of.size() + of.alignment(), of.alignment());
      }
      case ZigType.Array array -> {
        Extent of = extentOf(array.element());
        long length = array.length() + (array.terminated() ? 1 : 0);
        yield of == null ? null : new Extent(length * of.size(), of.alignment());
      }
      case Named named -> {
        Container container = description.containers().get(named);
        yield container == null ? null : new Extent(container.size(), container.alignment());
      }
      default -> null;
    };
  }

  private static @Nullable Extent extentOf(@Nullable Scalar scalar) {
    Layouts.Layout layout =
        scalar == null || !scalar.hasCarrier() ? null : Layouts.host().of(scalar);
    return layout == null ? null : new Extent(layout.size(), layout.alignment());
  }

  /** The kind, members and defaults of a struct or a tagged union. Null if they are unknown. */
  @Nullable IPersistentMap shapeOf(Named type, Container container) {
    return switch (container.kind()) {
      case STRUCT, PACKED -> struct(type, container);
      case UNION -> union(container);
      case UNTAGGED, ENUM, OPAQUE -> null;
    };
  }

  private IPersistentMap struct(Named type, Container container) {
    Map<String, Object> values = description.defaults().getOrDefault(type, Map.of());
    List<Keyword> keys = TypeTable.keysOf(container);
    List<Object> members = new ArrayList<>();
    IPersistentMap defaults = Data.map();
    long bit = 0;
    for (int i = 0; i < keys.size(); i++) {
      Container.Member member = container.members().get(i);
      long width = container.kind() == Container.Kind.PACKED ? bitsOf(member.type()) : 0;
      long offset = container.kind() == Container.Kind.PACKED ? bit : member.bitOffset();
      bit += width;
      if (isAllocator(member.type())) {
        members.add(row(NativeType.Field.ALLOCATOR, offset, 0, Primitive.VOID));
      } else if (!isAllocator(member.type().present()) && !isEmpty(member.type())) {
        members.add(row(keys.get(i), offset, width, member.type()));
        if (values.containsKey(member.name()) && isSettable(member.type())) {
          defaults = defaults.assoc(keys.get(i), ConstantValues.of(values.get(member.name())));
        }
      }
    }
    Kind kind = kindOf(type);
    if (kind == Kind.HASH_MAP || kind == Kind.COLUMNS) {
      List<Object> columns = columns(container.inner());
      kind = columns.isEmpty() ? Kind.STRUCT : kind;
      members.addAll(columns);
    }
    return Data.map(
        "kind", kind.name().toLowerCase(Locale.ROOT),
        "members", Data.vectorOf(members),
        "defaults", defaults.count() == 0 ? null : defaults);
  }

  /** The more aligned of the tag and the payload comes first, and the tag if they are alike. */
  private @Nullable IPersistentMap union(Container container) {
    Scalar backing =
        container.inner() instanceof Primitive(String name) ? Scalar.ofZig(name) : null;
    long size = 0;
    int alignment = 1;
    for (Container.Member member : container.members()) {
      Extent extent = extentOf(member.type());
      if (extent == null) {
        return null;
      }
      size = Math.max(size, extent.size());
      alignment = Math.max(alignment, extent.alignment());
    }
    Extent tag = backing == Scalar.U0 ? new Extent(0, 1) : extentOf(container.inner());
    if (backing == null
        || tag == null
        || container.alignment() > Math.max(alignment, tag.alignment())) {
      return null;
    }
    boolean tagFirst = tag.alignment() >= alignment && tag.size() > 0;
    long payload = tagFirst ? Layouts.alignUp(tag.size(), alignment) : 0;
    List<Keyword> keys = TypeTable.keysOf(container);
    List<Object> tags = new ArrayList<>();
    List<Object> members = new ArrayList<>();
    for (Container.Member member : container.members()) {
      Keyword key = keys.get(tags.size());
      tags.add(Data.vector(key, BigInt.fromBigInteger(member.position())));
      ZigType held = isEmpty(member.type()) ? Primitive.VOID : member.type();
      members.add(row(key, payload * Byte.SIZE, 0, held));
    }
    Object enumeration = TypeMapper.form("tag", backing.keyword(), Data.vectorOf(tags));
    long tagOffset = tagFirst ? 0 : Layouts.alignUp(size, tag.alignment());
    members.addFirst(Data.vector(Data.keyword("tag"), tagOffset * Byte.SIZE, 0L, enumeration));
    return Data.map("kind", "tagged", "members", Data.vectorOf(members));
  }

  /**
   * A row for each field of an element. Its offset is that of its column, if there is room for one
   * element: the most aligned come first. Empty if any size is unknown.
   */
  private List<Object> columns(ZigType element) {
    Container struct = description.containers().get(element);
    if (struct == null
        || struct.kind() != Container.Kind.STRUCT
        || struct.aligned()
        || struct.members().stream().anyMatch(field -> extentOf(field.type()) == null)) {
      return List.of();
    }
    Function<Container.Member, Extent> extent =
        field -> Objects.requireNonNull(extentOf(field.type()));
    List<Container.Member> sorted = new ArrayList<>(struct.members());
    sorted.sort(Comparator.comparingInt(field -> -extent.apply(field).alignment()));
    List<Keyword> keys = TypeTable.keysOf(struct);
    List<Object> rows = new ArrayList<>();
    for (Container.Member field : struct.members()) {
      long offset =
          sorted.subList(0, sorted.indexOf(field)).stream()
              .map(extent)
              .mapToLong(Extent::size)
              .sum();
      Keyword key = Keyword.intern(NativeType.Field.COLUMN, keys.get(rows.size()).getName());
      rows.add(row(key, offset * Byte.SIZE, 0, field.type()));
    }
    return rows;
  }

  private Object row(Keyword key, long bitOffset, long width, ZigType type) {
    return Data.vector(key, bitOffset, width, forms.apply(type));
  }

  private static Kind kindOf(Named type) {
    String name = type.unnumbered().name();
    for (Map.Entry<String, Kind> collection : COLLECTIONS.entrySet()) {
      if (name.startsWith(collection.getKey()) && name.endsWith(")")) {
        return collection.getValue();
      }
    }
    return Kind.STRUCT;
  }

  private long bitsOf(ZigType type) {
    Container container = description.containers().get(type);
    if (container != null) {
      LongStream widths = container.members().stream().mapToLong(field -> bitsOf(field.type()));
      return switch (container.kind()) {
        case ENUM -> bitsOf(container.backing());
        case PACKED -> widths.sum();
        default -> widths.max().orElse(0);
      };
    }
    Scalar scalar = type instanceof Primitive(String name) ? Scalar.ofZig(name) : null;
    return scalar == null ? 0 : scalar == Scalar.BOOL ? 1 : scalar.bits();
  }

  /** An enum with one member has a value all the same. */
  private boolean isEmpty(ZigType type) {
    Container container = description.containers().get(type);
    Extent extent = extentOf(type);
    return extent != null
        && extent.size() == 0
        && (container == null || container.kind() != Container.Kind.ENUM);
  }

  /** Whether every part of its default has a field to go in. */
  private boolean isSettable(ZigType type) {
    return contents.of(type).stream()
        .filter(part -> !(part instanceof Pointer) && !part.equals(Primitive.VOID))
        .allMatch(
            part ->
                extentOf(part) != null
                    && !isEmpty(part)
                    && !(part instanceof Named named && kindOf(named).isCollection()));
  }

  /** With an {@code Io}, and with the allocators of {@code std.heap}, or a pointer to one. */
  private static boolean isAllocator(ZigType type) {
    return type == ZigType.Standard.ALLOCATOR
        || type == ZigType.Standard.IO
        || (type instanceof Pointer pointer && isAllocator(pointer.target()))
        || (type instanceof Named named && named.name().startsWith("heap."));
  }
}
