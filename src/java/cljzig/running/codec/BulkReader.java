package cljzig.running.codec;

import cljzig.running.jit.HiddenClasses;
import java.lang.invoke.MethodHandles;
import org.jspecify.annotations.Nullable;

/** A template, copied once per element type, so that the element's reader is a constant. */
final class BulkReader implements Reader.Bulk {
  private static final Reader ELEMENT =
      HiddenClasses.classData(MethodHandles.lookup(), Reader.class);

  @Override
  public void fill(@Nullable Object[] values, long start, long stride, int first, int depth) {
    int i = 0;
    try {
      for (long address = start + first * stride; i < values.length; i++, address += stride) {
        values[i] = ELEMENT.read(address, depth);
      }
    } catch (ConversionException invalid) {
      throw invalid.at((long) first + i);
    }
  }
}
