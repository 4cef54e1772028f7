package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.running.memory.CallMemory;
import clojure.lang.LazilyPersistentVector;
import clojure.lang.RT;
import clojure.lang.Sequential;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A tuple, as a vector. */
final class Tuples {
  private Tuples() {}

  record OfReaders(List<Reader> parts, List<Long> offsets) implements Reader {
    @Override
    public Object read(long address, int depth) {
      @Nullable Object[] values = new Object[parts.size()];
      for (int i = 0; i < values.length; i++) {
        try {
          values[i] = parts.get(i).read(address + offsets.get(i), depth);
        } catch (ConversionException invalid) {
          throw invalid.at((long) i);
        }
      }
      return LazilyPersistentVector.createOwning(values);
    }
  }

  record OfWriters(List<Writer> parts, List<Long> offsets) implements Writer {
    @Override
    public void write(@Nullable Object given, long address, CallMemory memory) {
      if (!(given instanceof Sequential || given instanceof List<?>)) {
        throw ConversionException.mismatch(
            given, Data.keyword("tuple"), "a vector of " + parts.size());
      }
      Object value = Objects.requireNonNull(Sequences.repeatable(given));
      Writers.requireCount(
          Sequences.count(value), parts.size(), "array-length", "a tuple of length ");
      Iterator<?> values = RT.iter(value);
      for (int i = 0; i < parts.size(); i++) {
        try {
          parts.get(i).write(values.next(), address + offsets.get(i), memory);
        } catch (ConversionException invalid) {
          throw invalid.at((long) i);
        }
      }
    }
  }
}
