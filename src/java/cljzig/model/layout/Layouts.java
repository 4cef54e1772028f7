package cljzig.model.layout;

import cljzig.base.data.Failure;
import cljzig.model.type.CLayout;
import cljzig.model.type.Composite;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Wire sizes and offsets, by C's rules, for one kind of target. Not thread-safe. */
public final class Layouts {
  /** A union's tag is a {@code u32}, at offset 0. */
  public static final int TAG_BYTES = 4;

  private static final int WIDEST_ALIGNMENT = 16;

  /**
   * Where a type's parts lie.
   *
   * @param offsets of a tuple's or struct's fields (in bits, if it is packed), of a union's
   *     members, or of a nilable's value and flag
   */
  public record Layout(long size, int alignment, List<Long> offsets) {
    Layout(long size, int alignment) {
      this(size, alignment, List.of());
    }

    public long offset(int index) {
      return offsets.get(index);
    }
  }

  private final int pointerBytes;
  private final int longBits;
  private final Map<Composite, Layout> known = new HashMap<>();

  public Layouts(int pointerBytes) {
    this(pointerBytes, Scalar.C_LONG.bits());
  }

  private Layouts(int pointerBytes, int longBits) {
    this.pointerBytes = pointerBytes;
    this.longBits = longBits;
  }

  /** The same, for a target where C's {@code long} has so many bits. */
  public Layouts withLong(int bits) {
    return new Layouts(pointerBytes, bits);
  }

  /** The bits that a type takes in a packed struct. */
  public int bitsOf(Type type) {
    return Composite.bitsOf(type, longBits);
  }

  /** For the JVM, whose native interface exists only with 64-bit pointers. */
  public static Layouts host() {
    return new Layouts(Long.BYTES);
  }

  public int pointerBytes() {
    return pointerBytes;
  }

  public Layout of(Type type) {
    Layout layout =
        switch (type) {
          case Scalar scalar -> scalar(scalar);
          case Type.Enumeration enumeration -> scalar(enumeration.backing());
          case Composite composite -> composite(composite);
          case Type.Slice _ -> new Layout(2L * pointerBytes, pointerBytes);
          case Type.Array(int length, Type element) -> {
            Layout one = of(element);
            yield new Layout(length * one.size(), one.alignment());
          }
          case Type.Vector vector -> of(vector.array());
          case Type.Tuple tuple -> sequence(partsOf(tuple));
          case Type.Nilable nilable ->
              nilable.isNullable()
                  ? of(nilable.value())
                  : sequence(List.of(of(nilable.value()), scalar(Scalar.BOOL)));
          case Type.Borrowed(Type value) -> of(value);
          case Type.Released released -> of(released.value());
          case Type.ErrorUnion union -> of(union.payload());
          case Type.Pointer _,
              Type.CString _,
              Type.Handle _,
              Type.Stream _,
              Type.Callback _,
              Type.Channel _ ->
              scalar(Scalar.USIZE);
          case Type.Out _, Type.Supplied _ -> scalar(Scalar.VOID);
        };
    if (layout.size() > Integer.MAX_VALUE) {
      throw Failure.of("too-large", "A value of this type takes more than 2 GiB. Use a slice.")
          .with("size", layout.size())
          .build();
    }
    return layout;
  }

  private Layout scalar(Scalar scalar) {
    boolean pointerSized = scalar == Scalar.USIZE || scalar == Scalar.ISIZE;
    return integer(pointerSized ? pointerBytes * Byte.SIZE : bitsOf(scalar), List.of());
  }

  private List<Layout> partsOf(Type type) {
    List<Layout> parts = new ArrayList<>();
    for (Type part : type.parts()) {
      parts.add(of(part));
    }
    return parts;
  }

  private Layout composite(Composite composite) {
    Layout layout = known.get(composite);
    if (layout == null) {
      List<Layout> parts = partsOf(composite);
      layout =
          switch (composite.kind()) {
            case STRUCT -> struct(parts, composite.declaration().counterpart());
            case UNION -> union(parts);
            case PACKED -> packed(composite);
          };
      known.put(composite, layout);
    }
    return layout;
  }

  /** Zig chooses the order of its own structs' fields, and then places them as C does. */
  private static Layout struct(List<Layout> fields, TypeDeclaration.@Nullable Counterpart own) {
    CLayout ofC = own == null ? null : own.layout();
    if (ofC != null) {
      List<Long> offsets = ofC.offsets().stream().map(bits -> bits / Byte.SIZE).toList();
      return new Layout(ofC.size(), ofC.wireAlignment(), offsets);
    }
    List<Integer> order = own == null ? null : own.order();
    return order == null ? sequence(fields) : inOrder(fields, order);
  }

  /** {@code order} lists the fields' indices as they lie in memory. */
  static Layout inOrder(List<Layout> fields, List<Integer> order) {
    Layout placed = sequence(order.stream().map(fields::get).toList());
    List<Long> offsets = new ArrayList<>(placed.offsets());
    for (int i = 0; i < order.size(); i++) {
      offsets.set(order.get(i), placed.offset(i));
    }
    return new Layout(placed.size(), placed.alignment(), offsets);
  }

  private static Layout sequence(List<Layout> parts) {
    List<Long> offsets = new ArrayList<>();
    long end = 0;
    int alignment = 1;
    for (Layout part : parts) {
      offsets.add(alignUp(end, part.alignment()));
      end = offsets.getLast() + part.size();
      alignment = Math.max(alignment, part.alignment());
    }
    return new Layout(alignUp(end, alignment), alignment, offsets);
  }

  private static Layout union(List<Layout> members) {
    long size = 0;
    int alignment = 1;
    for (Layout member : members) {
      size = Math.max(size, member.size());
      alignment = Math.max(alignment, member.alignment());
    }
    Layout whole =
        sequence(
            List.of(
                new Layout(TAG_BYTES, TAG_BYTES), new Layout(alignUp(size, alignment), alignment)));
    return new Layout(
        whole.size(), whole.alignment(), Collections.nCopies(members.size(), whole.offset(1)));
  }

  /** Zig stores a packed struct as an integer of as many bits. */
  private Layout packed(Composite composite) {
    List<Long> offsets = new ArrayList<>();
    long bits = 0;
    for (Type part : composite.parts()) {
      offsets.add(bits);
      bits += bitsOf(part);
    }
    return integer(bits, offsets);
  }

  private static Layout integer(long bits, List<Long> offsets) {
    long bytes = Math.ceilDiv(bits, Byte.SIZE);
    int alignment = 1;
    while (alignment < bytes && alignment < WIDEST_ALIGNMENT) {
      alignment *= 2;
    }
    return new Layout(alignUp(bytes, alignment), alignment, offsets);
  }

  public static long alignUp(long offset, int alignment) {
    return (offset + alignment - 1) & -alignment;
  }
}
