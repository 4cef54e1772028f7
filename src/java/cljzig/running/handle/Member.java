package cljzig.running.handle;

import cljzig.model.type.NativeType;
import clojure.lang.Keyword;
import org.jspecify.annotations.Nullable;

/** A field of a struct or union, or the element of an array. Its offset is in bytes. */
@SuppressWarnings("FutureReturnValueIgnored") // A handle is a future only to deref.
record Member(long offset, Pointee pointee, boolean isData, boolean isBits) {
  static Member of(Pointee element) {
    return new Member(0, element, element.type().isData(), false);
  }

  /** {@code shift} is where its struct starts within a byte, as in a packed struct it may. */
  static Member of(NativeType.Field field, int shift) {
    NativeType type = field.type();
    long start = shift + field.bitOffset();
    int bit = (int) (start % Byte.SIZE);
    Accessor accessor =
        switch (type) {
          case NativeType.Numeric number -> NumberAccessor.of(number, bit, field.bitWidth());
          case NativeType.Struct packed when bit != 0 -> new StructAccessor(packed, bit);
          default -> Accessor.of(type);
        };
    return new Member(
        start / Byte.SIZE,
        new Pointee(Keyword.intern(null, type.name()), type.fingerprint(), type, accessor, false),
        type.isData(),
        field.bitWidth() != 0);
  }

  /** What a lookup gives: data, or a handle to the part. */
  @Nullable Object get(NativeHandle within, long base) {
    return isData ? pointee.accessor().data(within, base + offset) : part(within, base);
  }

  /** What it is within a whole value: data, wherever there is one way to read it. */
  @Nullable Object data(NativeHandle within, long base) {
    if (pointee.accessor() instanceof PointerAccessor pointer && pointer.leadsToData()) {
      NativeHandle target = pointer.data(within, base + offset);
      return target == null ? null : Values.data(target);
    }
    return isReadable(pointee.type())
        ? pointee.accessor().data(within, base + offset)
        : part(within, base);
  }

  void put(@Nullable Object value, long base, StagedWrite edit) {
    pointee.accessor().put(value, base + offset, edit);
  }

  NativeHandle part(NativeHandle within, long base) {
    long start = base + offset;
    return pointee.type() instanceof NativeType.Array array && array.length() == 0
        ? within.part(pointee.element(), start, Pointers.extent(within, start))
        : within.part(pointee, start, sizeOr(NativeHandle.UNKNOWN_SIZE));
  }

  private long sizeOr(long unknown) {
    return pointee.type().size() == 0 ? unknown : pointee.type().size();
  }

  private static boolean isReadable(NativeType type) {
    return switch (type) {
      case NativeType.Struct struct -> struct.heading().kind() != NativeType.Struct.Kind.UNTAGGED;
      case NativeType.Array array -> array.length() > 0;
      case NativeType.Opaque _, NativeType.Function _ -> false;
      default -> true;
    };
  }
}
