package cljzig.running.codec;

import cljzig.running.memory.Memory;
import cljzig.running.memory.ResultSegments;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** Reads a slice of plain elements as a segment, in the caller's arena. */
record SegmentReader(long stride, int alignment, @Nullable SpareBits spare) implements Reader {
  @Override
  public Object read(long address, int depth) {
    long size = Readers.count(address, stride) * stride;
    try {
      MemorySegment segment = ResultSegments.of(Memory.word(address), size, alignment);
      if (spare != null) {
        spare.extendAll(segment, stride);
      }
      return segment;
    } catch (IllegalStateException closedMeanwhile) {
      throw new ConversionException("bad-segment", "is for an arena that has been closed");
    }
  }
}
