package cljzig.building.codegen;

import cljzig.model.layout.Layouts;
import cljzig.model.type.Composite;

/**
 * A type's layout as Zig expressions. One text is built for all targets, so a figure that depends
 * on C's {@code long} gives both answers.
 */
final class LayoutExpressions {
  private final Composite type;
  private final Layouts narrow;
  private final Layouts wide;

  LayoutExpressions(Composite type, Layouts layouts) {
    this.type = type;
    this.narrow = layouts.withLong(Integer.SIZE);
    this.wide = layouts.withLong(Long.SIZE);
  }

  String size() {
    return either("", narrow.of(type).size(), wide.of(type).size());
  }

  String offset(int field) {
    return offset(field, 0);
  }

  String offset(int field, int beyond) {
    return either("", narrow.of(type).offset(field) + beyond, wide.of(type).offset(field) + beyond);
  }

  /** The integer type of a packed struct. */
  String backing() {
    return either("u", narrow.bitsOf(type), wide.bitsOf(type));
  }

  private static String either(String prefix, long narrow, long wide) {
    return narrow == wide
        ? prefix + wide
        : "if (@sizeOf(c_long) == 4) " + prefix + narrow + " else " + prefix + wide;
  }
}
