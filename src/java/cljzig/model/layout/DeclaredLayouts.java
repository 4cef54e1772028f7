package cljzig.model.layout;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.type.Composite;
import cljzig.model.type.NativeType;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.Types;
import clojure.lang.ExceptionInfo;
import clojure.lang.Keyword;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * How the Zig type that is generated for a boundary type lies in memory. A plain type lies as its
 * wire form does. Zig orders any other struct's fields by alignment, the widest first; {@code
 * declared-values-test} compares that with each release of the compiler.
 */
public final class DeclaredLayouts {
  /** Zig keeps fields of one alignment in their order only up to here. */
  private static final int MOST_FIELDS = 24;

  private final Layouts wire = Layouts.host();
  private final Function<Type.Handle, @Nullable NativeType> targets;
  private final Map<Composite, NativeType> known = new HashMap<>();
  private final Map<Composite, Layouts.Layout> placed = new HashMap<>();

  /** {@code targets} says what a handle in a field points to, when that field is first used. */
  public DeclaredLayouts(Function<Type.Handle, @Nullable NativeType> targets) {
    this.targets = targets;
  }

  /** Throws now, and not when its fields are first used, if any part's layout is unknown. */
  public synchronized NativeType of(Type type) {
    for (Type part : Types.reachable(List.of(type))) {
      layout(part);
    }
    return convert(type);
  }

  private NativeType convert(Type type) {
    return switch (type.unmarked()) {
      case Scalar scalar when scalar == Scalar.VOID -> NativeType.Opaque.VOID;
      case Scalar scalar -> NativeTypeTable.numeric(scalar);
      case Type.Enumeration enumeration -> NativeTypeTable.numeric(enumeration);
      case Composite composite when composite.imported() instanceof NativeType.Struct struct ->
          struct;
      case Composite composite -> known.computeIfAbsent(composite, this::composite);
      case Type.Array(int length, Type element) -> new NativeType.Array(length, convert(element));
      case Type.Slice slice ->
          new NativeType.Slice(convert(slice.element()), slice.constant(), slice.view());
      case Type.CString _ -> new NativeType.Pointer(new NativeType.Text(), true);
      case Type.Pointer pointer ->
          new NativeType.Pointer(convert(pointer.element()), pointer.constant());
      case Type.Handle handle ->
          new NativeType.Pointer(
              Objects.requireNonNullElse(
                  targets.apply(handle), new NativeType.Opaque(handle.tag().getName(), 0)),
              handle.constant());
      case Type.Nilable nilable ->
          nilable.isNullable()
              ? convert(nilable.value())
              : new NativeType.Optional(convert(nilable.value()), layout(nilable).size());
      default -> throw new IllegalArgumentException("Not the type of a field: " + type);
    };
  }

  private NativeType composite(Composite type) {
    Layouts.Layout layout = layout(type);
    return new NativeType.Struct(
        new NativeType.Struct.Heading(
            type.name().getName(),
            type.kind() == Composite.Kind.UNION
                ? NativeType.Struct.Kind.TAGGED
                : NativeType.Struct.Kind.STRUCT,
            layout.size(),
            true,
            Data.map(),
            type.declaration().factory(),
            null),
        () -> fields(type, layout));
  }

  private synchronized List<NativeType.Field> fields(Composite type, Layouts.Layout layout) {
    List<NativeType.Field> fields = new ArrayList<>();
    boolean packed = type.kind() == Composite.Kind.PACKED;
    boolean union = type.kind() == Composite.Kind.UNION;
    if (union) {
      fields.add(
          new NativeType.Field(
              Data.keyword("tag"), layout.offset(0) * Byte.SIZE, 0, convert(tagOf(type))));
    }
    for (Composite.Field field : type.fields()) {
      long offset = layout.offset(union ? 1 : fields.size());
      fields.add(
          new NativeType.Field(
              Keyword.intern(field.name()),
              packed ? offset : offset * Byte.SIZE,
              packed ? wire.bitsOf(field.type()) : 0,
              convert(field.type())));
    }
    return fields;
  }

  /** A union's offsets are those of its tag and of its payload. */
  private Layouts.Layout layout(Type type) {
    if (!(type instanceof Composite composite)) {
      return place(type);
    }
    Layouts.Layout layout = placed.get(composite);
    if (layout == null) {
      layout = place(composite);
      placed.put(composite, layout);
    }
    return layout;
  }

  private Layouts.Layout place(Type type) {
    return switch (type.unmarked()) {
      case Composite composite
          when composite.imported() instanceof NativeType.Struct && !composite.isPlain() ->
          importedLayout(composite);
      case Composite composite when composite.isPlain() -> wire.of(composite);
      case Composite composite when composite.declaration().counterpart() != null ->
          throw unknown(composite.name() + ", whose import does not say how it lies");
      case Composite union when union.kind() == Composite.Kind.UNION ->
          widestFirst(List.of(wire.of(tagOf(union)), payloadOf(union)));
      case Composite struct when struct.fields().size() > MOST_FIELDS ->
          throw unknown(
              "%s, which is not plain data and has over %d fields. Gather some in a nested struct"
                  .formatted(struct.name(), MOST_FIELDS));
      case Composite struct -> widestFirst(layouts(struct));
      case Type.Array(int length, Type element) ->
          new Layouts.Layout(length * layout(element).size(), layout(element).alignment());
      case Type.Nilable nilable when nilable.value().unmarked() instanceof Type.Slice slice ->
          wire.of(slice);
      case Type.Nilable nilable when !nilable.isNullable() ->
          widestFirst(List.of(layout(nilable.value()), wire.of(Scalar.BOOL)));
      case Type.Tuple _, Type.Vector _ ->
          throw unknown("a :tuple or a :vector. Use a struct or an :array");
      default -> wire.of(type);
    };
  }

  /** It is aligned as its widest field is. */
  private Layouts.Layout importedLayout(Composite type) {
    return new Layouts.Layout(convert(type).size(), payloadOf(type).alignment());
  }

  private List<Layouts.Layout> layouts(Composite type) {
    return type.parts().stream().map(this::layout).toList();
  }

  private Layouts.Layout payloadOf(Composite union) {
    long size = 0;
    int alignment = 1;
    for (Layouts.Layout member : layouts(union)) {
      size = Math.max(size, member.size());
      alignment = Math.max(alignment, member.alignment());
    }
    return new Layouts.Layout(size, alignment);
  }

  private static Layouts.Layout widestFirst(List<Layouts.Layout> parts) {
    List<Integer> order = new ArrayList<>();
    for (int i = 0; i < parts.size(); i++) {
      order.add(i);
    }
    order.sort(Comparator.comparingInt(i -> -parts.get(i).alignment()));
    return Layouts.inOrder(parts, order);
  }

  private static Type tagOf(Composite union) {
    List<TypeDeclaration.Member> members = new ArrayList<>();
    for (Composite.Field field : union.fields()) {
      members.add(new TypeDeclaration.Member(field.name(), BigInteger.valueOf(members.size())));
    }
    int bits = Integer.SIZE - Integer.numberOfLeadingZeros(members.size() - 1);
    Scalar backing = Objects.requireNonNullElse(Scalar.ofZig("u" + bits), Scalar.U0);
    return new Type.Enumeration(
        new TypeDeclaration.Enumeration(
            union.declaration().namespace(), union.name(), backing, members, null),
        union.zigName());
  }

  private static ExceptionInfo unknown(String what) {
    return Failure.of("unsupported-native-type", "A native value cannot hold " + what + ".")
        .build();
  }
}
