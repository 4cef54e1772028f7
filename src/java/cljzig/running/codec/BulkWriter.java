package cljzig.running.codec;

import cljzig.running.jit.HiddenClasses;
import cljzig.running.memory.CallMemory;
import java.lang.invoke.MethodHandles;
import java.util.Iterator;

/** A template, copied once per element type, so that the element's writer is a constant. */
final class BulkWriter implements Writer.Bulk {
  private static final Writer ELEMENT =
      HiddenClasses.classData(MethodHandles.lookup(), Writer.class);

  @Override
  public void writeAll(Iterator<?> values, int count, long start, long stride, CallMemory memory) {
    int i = 0;
    try {
      for (long address = start; i < count; i++, address += stride) {
        ELEMENT.write(values.next(), address, memory);
      }
    } catch (ConversionException invalid) {
      throw invalid.at((long) i);
    }
  }
}
