package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.model.type.Composite;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import cljzig.running.jit.Methods;
import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Writes a map as a struct, through one composed handle, as {@link StructReader} reads one.
 *
 * @param nested whether the map is inside another value, where a non-map counts as lacking fields
 * @param padding the bytes to clear first, for a packed struct whose fields do not fill them
 * @param fields {@code (IPersistentMap, long address, CallMemory)void}
 */
record StructWriter(
    Symbol name, @Nullable Keyword first, boolean nested, long padding, MethodHandle fields)
    implements Writer {

  /** An {@code optional} field may be nil or absent, and one with a {@code fallback} absent. */
  record Field(
      Symbol owner,
      Keyword key,
      long offset,
      Writer writer,
      boolean optional,
      @Nullable Object fallback) {
    static Field of(Composite owner, Composite.Field field, long offset, Writer writer) {
      Keyword key = Keyword.intern(field.name());
      TypeDeclaration.Counterpart own = owner.declaration().counterpart();
      boolean optional = field.type().unmarked() instanceof Type.Nilable;
      return new Field(
          owner.name(),
          key,
          offset,
          writer,
          optional,
          own == null ? null : own.defaults().valAt(key));
    }

    void write(IPersistentMap map, long address, CallMemory memory) {
      Object value;
      try {
        value = fallback == null ? map.valAt(key) : map.valAt(key, fallback);
      } catch (ClassCastException sortedByOtherKeys) {
        value = fallback;
      }
      if (value == null && !optional) {
        throw missing(owner, key, "has no " + key + ", which " + owner + " needs");
      }
      try {
        writer.write(value, address + offset, memory);
      } catch (ConversionException invalid) {
        throw invalid.at(key);
      }
    }
  }

  static StructWriter of(Symbol name, List<Field> fields, boolean nested, long padding) {
    if (fields.isEmpty()) {
      MethodType type =
          MethodType.methodType(void.class, IPersistentMap.class, long.class, CallMemory.class);
      return new StructWriter(name, null, nested, padding, MethodHandles.empty(type));
    }
    List<MethodHandle> steps = new ArrayList<>();
    for (Field field : fields) {
      steps.add(Methods.bound(field, "write"));
    }
    return new StructWriter(
        name, fields.getFirst().key(), nested, padding, Methods.sequence(steps));
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (!(value instanceof IPersistentMap map)) {
      throw notAMap(value);
    }
    for (int i = 0; i < padding; i++) {
      Bits.BYTE.set(address + i, 0);
    }
    try {
      fields.invokeExact(map, address, memory);
    } catch (Throwable t) {
      throw Methods.rethrow(t);
    }
  }

  private ConversionException notAMap(@Nullable Object value) {
    String expected = "a map with the fields of " + name;
    return nested && first != null
        ? missing(name, first, "must be " + expected + ", but is " + Data.describe(value))
        : ConversionException.mismatch(value, name, expected);
  }

  private static ConversionException missing(Symbol type, Keyword field, String complaint) {
    return new ConversionException("missing-field", complaint)
        .with("type", type)
        .with("field", field.sym);
  }
}
