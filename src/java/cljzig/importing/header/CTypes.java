package cljzig.importing.header;

import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import java.math.BigInteger;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * C's types, from debug information, in the terms that Zig's translator uses for them. A pointer is
 * marked as terminated if it is to text, and not to bytes.
 */
final class CTypes {
  private static final Primitive VA_LIST = new Primitive("va_list");
  private static final Set<String> QUALIFIERS =
      Set.of("const_type", "volatile_type", "restrict_type", "atomic_type");

  /** The widest alignment that memory for an argument has. */
  private static final int USUAL_ALIGNMENT = 16;

  /** Where a type is met: the typedef that is directly of it, and how Zig's translation has it. */
  private record Use(@Nullable String typedef, List<String> path) {
    static final Use UNNAMED = new Use(null, List.of());

    Use inside() {
      return new Use(null, path);
    }

    Use field(String name) {
      List<String> longer = new ArrayList<>(path);
      longer.add(name);
      return new Use(null, path.isEmpty() ? path : longer);
    }
  }

  private final Map<ClangIr.Node, Named> names = new HashMap<>();
  private final Deque<ClangIr.Node> undefined = new ArrayDeque<>();
  private final Map<Named, Header.Aggregate> records = new LinkedHashMap<>();
  private final Map<Named, Container> containers = new LinkedHashMap<>();

  /** The type of a constant, or one that has a name. Null is {@code void}. */
  ZigType of(ClangIr.@Nullable Node type) {
    return defined(of(type, Use.UNNAMED));
  }

  /** The type of a function that Clojure calls; null if it is not a function's. */
  ZigType.@Nullable Function function(ClangIr.@Nullable Node type) {
    ClangIr.Node node = underlying(type);
    if (node == null || !(of(type) instanceof ZigType.Function function)) {
      return null;
    }
    List<ClangIr.@Nullable Node> written = node.children("types");
    List<ZigType> parameters = new ArrayList<>();
    for (ZigType parameter : function.parameters()) {
      ClangIr.Node given = written.get(parameters.size() + 1);
      // The caller says how many bytes there are, so they need not be untyped here.
      parameters.add(
          of(given) instanceof Pointer bytes && bytes.target().equals(Primitive.U8)
              ? text(
                  bytes, bytes.terminated() && targetName(given).equals("char") && !isAlias(given))
              : parameter);
    }
    return new ZigType.Function(function.convention(), parameters, result(written.getFirst()));
  }

  /** Text is often unsigned, as in {@code const xmlChar *}, but is then constant. */
  ZigType result(ClangIr.@Nullable Node type) {
    boolean ofChars = targetName(type).toLowerCase(Locale.ROOT).endsWith("char");
    return of(type) instanceof Pointer bytes && bytes.target().equals(Primitive.U8)
        ? text(bytes, bytes.terminated() || (bytes.constant() && ofChars))
        : of(type);
  }

  /** Whether a function's type has the target's usual calling convention. */
  static boolean isUsual(ClangIr.@Nullable Node function) {
    return Objects.requireNonNull(underlying(function)).field("cc").isEmpty();
  }

  Map<Named, Header.Aggregate> records() {
    return records;
  }

  /** It has no alignment until {@link #aligned}. */
  Container container(Named type) {
    return Objects.requireNonNull(containers.get(type));
  }

  /** Every struct and union, given the alignments of those that C can name. */
  Map<Named, Container> aligned(Map<Named, Integer> alignments) {
    Map<Named, Container> all = new LinkedHashMap<>();
    containers.forEach(
        (type, c) -> {
          // One with no name lies inside another, so any alignment that its size allows will do.
          int alignment =
              alignments.getOrDefault(type, (int) Long.lowestOneBit(c.size() | Long.BYTES));
          all.put(type, container(c.kind(), c.members(), c.size(), alignment));
        });
    return all;
  }

  private ZigType of(ClangIr.@Nullable Node type, Use use) {
    if (type == null) {
      return Primitive.VOID;
    }
    ClangIr.Node base = type.child("baseType");
    return switch (type.tag()) {
      case "" -> type.is("DISubroutineType") ? subroutine(type) : CScalars.of(type);
      case "typedef" -> typedef(type.field("name"), base);
      case "pointer_type" -> pointer(base, use.inside());
      case "array_type" -> array(type, of(base, use.inside()));
      case "enumeration_type" -> base == null ? new Primitive("c_uint") : of(base, use);
      case "structure_type", "union_type" -> record(type, use);
      default -> QUALIFIERS.contains(type.tag()) ? of(base, use) : new Primitive(type.tag());
    };
  }

  private ZigType typedef(String name, ClangIr.@Nullable Node meaning) {
    ZigType type =
        name.equals("__builtin_va_list") ? VA_LIST : of(meaning, new Use(name, List.of(name)));
    return CScalars.ofTypedef(name, type);
  }

  private ZigType pointer(ClangIr.@Nullable Node pointee, Use use) {
    ZigType target = of(pointee, use);
    ClangIr.Node bare = underlying(pointee);
    boolean constant = isConstant(pointee) || target instanceof ZigType.Function;
    if (bare != null && bare.is("DIBasicType") && bare.field("name").equals("char")) {
      return new Pointer(ZigType.Size.C, constant, true, Primitive.U8);
    }
    if (bare == null || target instanceof ZigType.Function || isIncomplete(bare)) {
      ZigType one = bare == null ? Primitive.ANYOPAQUE : target;
      return new ZigType.Optional(new Pointer(ZigType.Size.ONE, constant, false, one));
    }
    return new Pointer(ZigType.Size.C, constant, false, target);
  }

  /** A flexible array has no elements. */
  private static ZigType array(ClangIr.Node array, ZigType element) {
    ZigType type = element;
    for (ClangIr.Node range : array.children("elements").reversed()) {
      String count = range == null ? "" : range.field("count");
      if (count.startsWith("!")) {
        return new Primitive("an array of variable length");
      }
      long length = count.isEmpty() ? 0 : Math.max(Long.parseLong(count), 0);
      type =
          array.field("flags").contains("Vector")
              ? new ZigType.Vector(length, type)
              : new ZigType.Array(length, false, type);
    }
    return type;
  }

  private ZigType subroutine(ClangIr.Node function) {
    List<ClangIr.@Nullable Node> types = function.children("types");
    boolean variadic = types.size() > 1 && types.getLast() == null;
    List<ZigType> parameters = new ArrayList<>();
    for (ClangIr.Node parameter : types.subList(1, types.size() - (variadic ? 1 : 0))) {
      parameters.add(withUntypedBytes(of(parameter, Use.UNNAMED)));
    }
    return new ZigType.Function(
        variadic ? ZigType.Convention.VARARGS : ZigType.Convention.C,
        parameters,
        of(types.getFirst(), Use.UNNAMED));
  }

  /** Unsigned bytes need not end in a NUL, and nothing tells how many there are. */
  private static ZigType withUntypedBytes(ZigType type) {
    return switch (type) {
      case Pointer bytes when bytes.target().equals(Primitive.U8) && !bytes.terminated() ->
          new ZigType.Optional(
              new Pointer(ZigType.Size.ONE, bytes.constant(), false, Primitive.ANYOPAQUE));
      case Pointer(var size, boolean constant, boolean text, ZigType target) ->
          new Pointer(size, constant, text, withUntypedBytes(target));
      case ZigType.Array(long length, boolean ends, ZigType element) ->
          new ZigType.Array(length, ends, withUntypedBytes(element));
      default -> type;
    };
  }

  private ZigType record(ClangIr.Node record, Use use) {
    String tag = record.field("name");
    if (tag.startsWith("__va_list")) {
      return VA_LIST;
    }
    Named known = names.get(record);
    if (known != null) {
      return known;
    }
    String keyword = record.tag().equals("union_type") ? "union" : "struct";
    String name = tag.isEmpty() ? use.typedef() : keyword + "_" + tag;
    Named type = new Named(Header.RECORD_PREFIX + name);
    // Two imports of different parts of a header must give one type one number.
    long number = Integer.toUnsignedLong(use.path().hashCode());
    for (boolean taken = name == null || records.containsKey(type); taken; ) {
      type = new Named(Header.RECORD_PREFIX + keyword + "_unnamed_" + number++);
      taken = records.containsKey(type);
    }
    String spelling = tag.isEmpty() ? use.typedef() : keyword + " " + tag;
    names.put(record, type);
    records.put(
        type, new Header.Aggregate(spelling, name == null ? use.path() : List.of(name), List.of()));
    undefined.add(record);
    return type;
  }

  /** Defines the records that have been met, in a loop, as they may lead to thousands more. */
  private ZigType defined(ZigType type) {
    for (ClangIr.Node record = undefined.poll(); record != null; record = undefined.poll()) {
      Named name = Objects.requireNonNull(names.get(record));
      Header.Aggregate met = Objects.requireNonNull(records.get(name));
      Members members = new Members();
      members.addAll(record, 0, new Use(null, met.path()), List.of());
      records.put(name, new Header.Aggregate(met.spelling(), met.path(), members.anonymous));
      Container.Kind kind = members.overlap ? Container.Kind.UNTAGGED : Container.Kind.STRUCT;
      containers.put(
          name,
          container(
              isIncomplete(record) ? Container.Kind.OPAQUE : kind,
              members.all,
              record.number("size") / Byte.SIZE,
              0));
    }
    return type;
  }

  /** As in C, the members of an anonymous struct or union are those of the record around it. */
  private final class Members {
    final List<Container.Member> all = new ArrayList<>();
    boolean overlap;
    final List<List<Long>> anonymous = new ArrayList<>();

    void addAll(ClangIr.Node record, long start, Use use, List<Long> within) {
      overlap |= record.tag().equals("union_type");
      long unnamed = 0;
      for (ClangIr.Node member : record.children("elements")) {
        if (member == null || !member.tag().equals("member")) {
          continue;
        }
        long offset = start + member.number("offset");
        String name = member.field("name");
        ClangIr.Node type = member.child("baseType");
        ClangIr.Node inner = underlying(type);
        boolean bitField = member.field("flags").contains("BitField");
        if (!name.isEmpty()) {
          anonymous.add(within);
          all.add(
              new Container.Member(
                  name,
                  withUntypedBytes(of(type, use.field(name))),
                  BigInteger.valueOf(offset / Byte.SIZE),
                  false,
                  bitField
                      ? new Container.Bits((int) (offset % Byte.SIZE), (int) member.number("size"))
                      : null));
        } else if (!bitField && inner != null) {
          List<Long> deeper = Stream.concat(within.stream(), Stream.of(unnamed)).toList();
          addAll(inner, offset, use.field("unnamed_" + unnamed++), deeper);
        }
      }
    }
  }

  private static Container container(
      Container.Kind kind, List<Container.Member> members, long size, int alignment) {
    boolean overAligned = alignment > USUAL_ALIGNMENT;
    return new Container(
        kind, members, Primitive.VOID, false, size, alignment, overAligned, false, false);
  }

  private static Pointer text(Pointer bytes, boolean text) {
    return new Pointer(bytes.size(), bytes.constant(), text, bytes.target());
  }

  /** What a pointer's target is called where the pointer is written. */
  private static String targetName(ClangIr.@Nullable Node pointer) {
    ClangIr.Node bare = underlying(pointer);
    ClangIr.Node target = bare == null ? null : unqualified(bare.child("baseType"));
    return target == null ? "" : target.field("name");
  }

  private static boolean isAlias(ClangIr.@Nullable Node type) {
    ClangIr.Node bare = unqualified(type);
    return bare != null && bare.tag().equals("typedef");
  }

  private static boolean isIncomplete(ClangIr.Node type) {
    return !type.tag().equals("enumeration_type") && type.field("flags").contains("FwdDecl");
  }

  /** An array is as constant as its elements. */
  static boolean isConstant(ClangIr.@Nullable Node type) {
    return type != null
        && (type.tag().equals("const_type")
            || ((isAlias(type)
                    || QUALIFIERS.contains(type.tag())
                    || type.tag().equals("array_type"))
                && isConstant(type.child("baseType"))));
  }

  private static ClangIr.@Nullable Node unqualified(ClangIr.@Nullable Node type) {
    return type != null && QUALIFIERS.contains(type.tag())
        ? unqualified(type.child("baseType"))
        : type;
  }

  private static ClangIr.@Nullable Node underlying(ClangIr.@Nullable Node type) {
    ClangIr.Node bare = unqualified(type);
    return bare != null && isAlias(bare) ? underlying(bare.child("baseType")) : bare;
  }
}
