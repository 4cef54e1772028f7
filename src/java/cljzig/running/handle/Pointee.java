package cljzig.running.handle;

import cljzig.model.type.NativeType;
import cljzig.model.type.Type;
import clojure.lang.Keyword;
import java.util.Objects;

/**
 * What a handle points to, with all that using one needs of its type worked out once.
 *
 * @param tag the type's name
 * @param constant whether it must not be written through
 */
public record Pointee(
    Keyword tag, long fingerprint, NativeType type, Accessor accessor, boolean constant) {
  static Pointee of(NativeType type, boolean constant) {
    return named(Keyword.intern(null, type.name()), type, constant);
  }

  static Pointee of(Type.Handle handle) {
    NativeType type =
        Objects.requireNonNullElse(
            handle.target(), new NativeType.Opaque(handle.tag().getName(), 0));
    // An alias of a struct is the struct.
    return type instanceof NativeType.Struct
        ? of(type, handle.constant())
        : named(Keyword.intern(handle.tag()), type, handle.constant());
  }

  private static Pointee named(Keyword tag, NativeType type, boolean constant) {
    return new Pointee(tag, type.fingerprint(), type, Accessor.of(type), constant);
  }

  Pointee asConstant() {
    return new Pointee(tag, fingerprint, type, accessor, true);
  }

  /** What there are several of behind the pointer: an array's elements, or else the type itself. */
  Pointee element() {
    if (!(accessor instanceof ArrayAccessor array)) {
      return this;
    }
    return constant ? array.element().asConstant() : array.element();
  }
}
