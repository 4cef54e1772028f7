package cljzig.running.codec;

import cljzig.base.data.Failure;
import cljzig.running.jit.Methods;
import clojure.lang.Keyword;
import clojure.lang.PersistentArrayMap;
import clojure.lang.PersistentHashMap;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a struct as a map or a record. The fields are one composed handle, not a loop, so the JIT
 * sees each field's reader as a constant.
 *
 * @param fill reads every field into an array: {@code (Object[], long address, int depth)void}
 * @param construct makes the value of that array: {@code (Object[])Object}
 */
record StructReader(int slots, MethodHandle fill, MethodHandle construct) implements Reader {
  /** Up to here, scanning keywords by identity is as quick as hashing them. */
  private static final int LARGEST_ARRAY_MAP = 32;

  record Field(Keyword key, long offset, Reader reader) {}

  /** {@code factory} names the {@code map->T} of a record, and is null for a map. */
  static StructReader of(List<Field> fields, @Nullable Symbol factory) {
    boolean keyed = factory == null;
    List<MethodHandle> steps = new ArrayList<>();
    for (Field field : fields) {
      steps.add(
          Methods.bound(
              new Step(field, keyed, keyed ? steps.size() * 2 + 1 : steps.size()), "run"));
    }
    MethodHandle fill =
        steps.isEmpty()
            ? MethodHandles.empty(
                MethodType.methodType(void.class, Object[].class, long.class, int.class))
            : Methods.sequence(steps);
    return factory == null
        ? new StructReader(fields.size() * 2, fill, Methods.method(StructReader.class, "toMap"))
        : new StructReader(fields.size(), fill, constructor(factory, fields.size()));
  }

  @Override
  public Object read(long address, int depth) {
    try {
      Object[] values = new Object[slots];
      fill.invokeExact(values, address, depth);
      return (Object) construct.invokeExact(values);
    } catch (Throwable t) {
      throw Methods.rethrow(t);
    }
  }

  static Object toMap(Object[] entries) {
    return entries.length <= LARGEST_ARRAY_MAP * 2
        ? new PersistentArrayMap(entries)
        : PersistentHashMap.create(entries);
  }

  private static MethodHandle constructor(Symbol factory, int fields) {
    Class<?> type =
        RT.var(factory.getNamespace(), factory.getName())
            .invoke(PersistentArrayMap.EMPTY)
            .getClass();
    try {
      return MethodHandles.publicLookup()
          .findConstructor(
              type, MethodType.methodType(void.class, Collections.nCopies(fields, Object.class)))
          .asType(MethodType.genericMethodType(fields))
          .asSpreader(Object[].class, fields);
    } catch (ReflectiveOperationException e) {
      throw Failure.of(
              "invalid-spec", factory + " makes a record with other fields than the declared ones.")
          .explaining(e)
          .build();
    }
  }

  record Step(Field field, boolean keyed, int slot) {
    void run(@Nullable Object[] values, long address, int depth) {
      try {
        if (keyed) {
          values[slot - 1] = field.key();
        }
        values[slot] = field.reader().read(address + field.offset(), depth);
      } catch (ConversionException invalid) {
        throw invalid.at(field.key());
      }
    }
  }
}
