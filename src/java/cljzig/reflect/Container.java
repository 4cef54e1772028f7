package cljzig.reflect;

import java.math.BigInteger;
import java.util.List;

/**
 * A struct, union, enum or opaque type.
 *
 * @param backing an enum's integer type
 * @param aligned whether some field has an alignment of its own
 */
public record Container(
    Kind kind,
    List<Member> members,
    ZigType backing,
    long size,
    boolean aligned,
    boolean hasDeinit,
    boolean hasDestroy) {

  public enum Kind {
    STRUCT,
    PACKED,
    UNION,
    UNTAGGED,
    ENUM,
    OPAQUE
  }

  /** {@code position} is a field's offset, or the value of an enum's member. */
  public record Member(String name, ZigType type, BigInteger position, boolean hasDefault) {}
}
