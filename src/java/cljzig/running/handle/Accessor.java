package cljzig.running.handle;

import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import clojure.lang.Symbol;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes values of one {@link NativeType} in place. The caller keeps the memory open.
 * {@code within} is the handle that an address was reached through.
 */
public interface Accessor {
  /** The whole value, as data. */
  @Nullable Object data(NativeHandle within, long address);

  /** Checks {@code value}, and has {@code edit} store it. */
  void put(@Nullable Object value, long address, StagedWrite edit);

  /** Has {@code edit} store what a new value has in place of zeros. */
  default void putDefaults(long address, StagedWrite edit) {}

  static Accessor of(NativeType type) {
    return switch (type) {
      case NativeType.Numeric number -> NumberAccessor.of(number, 0, 0);
      case NativeType.Text _ -> new TextAccessor();
      case NativeType.Pointer pointer
          when pointer.target() instanceof NativeType.Function function ->
          new FunctionAccessor(function);
      case NativeType.Pointer pointer -> new PointerAccessor(pointer);
      case NativeType.Array array ->
          new ArrayAccessor(Pointee.of(array.element(), false), array.length());
      case NativeType.Slice slice -> new SliceAccessor(slice);
      case NativeType.Optional optional -> OptionalAccessor.of(optional);
      case NativeType.Struct struct ->
          struct.accessor(
              Accessor.class,
              () ->
                  struct.heading().kind() == NativeType.Struct.Kind.TAGGED
                      ? new TaggedAccessor(struct)
                      : new StructAccessor(struct, 0));
      case NativeType.Opaque _, NativeType.Function _ -> new Unreadable(type.name());
    };
  }

  /** Of a type whose fields are unknown. */
  record Unreadable(String name) implements Accessor {
    @Override
    public Object data(NativeHandle within, long address) {
      throw refusal();
    }

    @Override
    public void put(@Nullable Object value, long address, StagedWrite edit) {
      throw refusal();
    }

    ConversionException refusal() {
      return new ConversionException(
              "opaque-handle",
              "is a " + name + ", whose contents are unknown. zig/cast can give it another type")
          .with("type", Symbol.intern(null, name));
    }
  }
}
