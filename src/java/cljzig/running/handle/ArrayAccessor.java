package cljzig.running.handle;

import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An array, as a vector. */
record ArrayAccessor(Pointee element, long length) implements Accessor {
  @Override
  public Object data(NativeHandle within, long address) {
    return ElementCopier.vector(element, within, address, length);
  }

  /** A map sets some elements, by index. Text may be shorter than the array, as in C. */
  @Override
  public void put(@Nullable Object value, long address, StagedWrite edit) {
    if (value instanceof Map<?, ?> some) {
      ElementCopier.putSome(element, some, address, length, edit);
      return;
    }
    ElementCopier.Source source = ElementCopier.source(element, value);
    if (value instanceof String ? source.count() >= length : source.count() != length) {
      String need = value instanceof String ? "must leave room for a NUL in" : "must fill";
      throw new ConversionException(
              "array-length",
              "%s an array of length %d, but has length %d".formatted(need, length, source.count()))
          .with("expected", length)
          .with("actual", source.count());
    }
    if (value instanceof String) {
      edit.clear(address, length);
    }
    source.put(address, edit);
  }

  @Override
  public void putDefaults(long address, StagedWrite edit) {
    for (long i = 0; i < length && hasDefaults(element.type()); i++) {
      element.accessor().putDefaults(address + i * element.type().size(), edit);
    }
  }

  private static boolean hasDefaults(NativeType type) {
    return switch (type) {
      case NativeType.Array array -> hasDefaults(array.element());
      case NativeType.Struct struct ->
          struct.heading().defaults().count() > 0
              || struct.fields().stream().anyMatch(field -> hasDefaults(field.type()));
      default -> false;
    };
  }
}
