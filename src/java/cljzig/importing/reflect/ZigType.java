package cljzig.importing.reflect;

import java.util.List;

/** A type as the compiler sees it, whether or not it can cross the boundary. */
public sealed interface ZigType {
  /** The types of the values that a value of this one holds or points to, but for fields. */
  default List<ZigType> parts() {
    return switch (this) {
      case Optional optional -> List.of(optional.value());
      case Fallible fallible -> List.of(fallible.payload());
      case Pointer pointer -> List.of(pointer.target());
      case Array array -> List.of(array.element());
      case Tuple tuple -> tuple.items();
      case Primitive _, Standard _, Errors _, Vector _, Function _, Named _ -> List.of();
    };
  }

  /** What is there when there is neither an error nor a null. */
  default ZigType present() {
    return this instanceof Optional || this instanceof Fallible
        ? parts().getFirst().present()
        : this;
  }

  record Primitive(String name) implements ZigType {
    public static final ZigType U8 = new Primitive("u8");
    public static final ZigType VOID = new Primitive("void");
    public static final ZigType ANYOPAQUE = new Primitive("anyopaque");
    public static final ZigType ANYTYPE = new Primitive("anytype");
    public static final ZigType TYPE = new Primitive("type");
  }

  /** The types of {@code std} that the boundary knows. */
  enum Standard implements ZigType {
    ALLOCATOR,
    IO,
    READER,
    WRITER
  }

  record Optional(ZigType value) implements ZigType {}

  record Errors(String name) implements ZigType {}

  record Fallible(Errors errors, ZigType payload) implements ZigType {}

  enum Size {
    ONE,
    MANY,
    SLICE,
    C
  }

  record Pointer(Size size, boolean constant, boolean terminated, ZigType target)
      implements ZigType {}

  record Array(long length, boolean terminated, ZigType element) implements ZigType {}

  record Vector(long length, ZigType element) implements ZigType {}

  record Tuple(List<ZigType> items) implements ZigType {}

  enum Convention {
    ZIG,
    C,
    VARARGS,
    GENERIC
  }

  record Function(Convention convention, List<ZigType> parameters, ZigType result)
      implements ZigType {}

  /** A {@link Container}, by the compiler's name for it. */
  record Named(String name) implements ZigType {
    private static final String NAMESAKE = "__namesake_";

    /** For one of several types that have this name. The number lasts for one description. */
    Named numbered(String number) {
      return new Named(name + NAMESAKE + number);
    }

    /** As the compiler spells it. */
    public Named unnumbered() {
      int suffix = name.lastIndexOf(NAMESAKE);
      return suffix < 0 ? this : new Named(name.substring(0, suffix));
    }
  }
}
