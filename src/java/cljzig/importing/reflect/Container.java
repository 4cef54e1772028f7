package cljzig.importing.reflect;

import cljzig.model.type.Scalar;
import java.math.BigInteger;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A struct, union, enum or opaque type.
 *
 * @param backing an enum's integer type
 * @param open whether an enum is non-exhaustive
 * @param alignment in bytes
 * @param aligned whether some field has an alignment of its own
 * @param inner the integer of a union's tag, or what a container of {@code std} holds if its fields
 *     do not show that
 */
public record Container(
    Kind kind,
    List<Member> members,
    ZigType backing,
    boolean open,
    long size,
    int alignment,
    boolean aligned,
    boolean hasDeinit,
    boolean hasDestroy,
    ZigType inner) {
  public Container(
      Kind kind,
      List<Member> members,
      ZigType backing,
      boolean open,
      long size,
      int alignment,
      boolean aligned,
      boolean hasDeinit,
      boolean hasDestroy) {
    this(
        kind,
        members,
        backing,
        open,
        size,
        alignment,
        aligned,
        hasDeinit,
        hasDestroy,
        ZigType.Primitive.VOID);
  }

  public enum Kind {
    STRUCT,
    PACKED,
    UNION,
    UNTAGGED,
    ENUM,
    OPAQUE
  }

  /** {@code position} is a field's offset, or the value of a member of an enum or a union. */
  public record Member(
      String name, ZigType type, BigInteger position, boolean hasDefault, @Nullable Bits bits) {
    public Member(String name, ZigType type, BigInteger position, boolean hasDefault) {
      this(name, type, position, hasDefault, null);
    }

    /** Its type, which for a bit-field has just that width. */
    public ZigType storedType() {
      Scalar scalar = type instanceof ZigType.Primitive(String name) ? Scalar.ofZig(name) : null;
      return bits != null && scalar != null && scalar.isInteger()
          ? new ZigType.Primitive((scalar.isSigned() ? "i" : "u") + bits.width())
          : type;
    }

    /** Where a field starts, in bits. */
    public long bitOffset() {
      return position.longValue() * Byte.SIZE + (bits == null ? 0 : bits.shift());
    }
  }

  /** A bit-field of C: {@code width} bits, from bit {@code shift} of the field's first byte. */
  public record Bits(int shift, int width) {}
}
