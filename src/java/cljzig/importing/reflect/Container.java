package cljzig.importing.reflect;

import java.math.BigInteger;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A struct, union, enum or opaque type.
 *
 * @param backing an enum's integer type
 * @param open whether an enum is non-exhaustive
 * @param alignment in bytes
 * @param aligned whether some field has an alignment of its own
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
    boolean hasDestroy) {

  Container withTypes(Function<Member, ZigType> type) {
    List<Member> changed =
        members.stream()
            .map(
                old ->
                    new Member(old.name, type.apply(old), old.position, old.hasDefault, old.bits))
            .toList();
    return new Container(
        kind, changed, backing, open, size, alignment, aligned, hasDeinit, hasDestroy);
  }

  public enum Kind {
    STRUCT,
    PACKED,
    UNION,
    UNTAGGED,
    ENUM,
    OPAQUE
  }

  /** {@code position} is a field's offset, or the value of an enum's member. */
  public record Member(
      String name, ZigType type, BigInteger position, boolean hasDefault, @Nullable Bits bits) {
    public Member(String name, ZigType type, BigInteger position, boolean hasDefault) {
      this(name, type, position, hasDefault, null);
    }

    /** Where a field starts, in bits. */
    public long bitOffset() {
      return position.longValue() * Byte.SIZE + (bits == null ? 0 : bits.shift());
    }
  }

  /** A bit-field of C: {@code width} bits, from bit {@code shift} of the field's first byte. */
  public record Bits(int shift, int width) {}
}
