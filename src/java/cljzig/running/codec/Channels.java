package cljzig.running.codec;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import cljzig.base.data.Data;
import cljzig.model.type.Type;
import cljzig.running.jit.Methods;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.AFn;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * Passes a Java stream as the callback that {@code io.zig} moves its bytes with.
 *
 * @param callback writes a {@link Type.Channel#transfer}
 */
record Channels(Type.Channel channel, Writer callback) implements Writer {
  private static final int LARGEST_STEP = 64 * 1024;

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    callback.write(channel == Type.Channel.READER ? source(value) : sink(value), address, memory);
  }

  private static Transfer source(@Nullable Object value) {
    Object given = value instanceof byte[] bytes ? new ByteArrayInputStream(bytes) : value;
    if (given instanceof InputStream in) {
      return new InputTransfer(in);
    }
    throw ConversionException.mismatch(value, Data.keyword("reader"), "an InputStream or a byte[]");
  }

  private static Transfer sink(@Nullable Object value) {
    if (value instanceof OutputStream out) {
      return new OutputTransfer(out);
    }
    throw ConversionException.mismatch(value, Data.keyword("writer"), "an OutputStream");
  }

  private abstract static class Transfer extends AFn {
    private byte[] buffer = new byte[0];

    abstract long move(long address, long count) throws IOException;

    @Override
    public Object invoke(Object address, Object count) {
      try {
        return move((Long) address, (Long) count);
      } catch (IOException e) {
        throw Methods.rethrow(e);
      }
    }

    /** Room for one step of a transfer of {@code count} bytes. */
    byte[] buffer(long count) {
      if (buffer.length < Math.min(count, LARGEST_STEP)) {
        buffer = new byte[(int) Math.min(count, LARGEST_STEP)];
      }
      return buffer;
    }
  }

  private static final class InputTransfer extends Transfer {
    private final InputStream in;

    InputTransfer(InputStream in) {
      this.in = in;
    }

    /** Zero is the end of the stream. */
    @Override
    long move(long address, long count) throws IOException {
      byte[] bytes = buffer(count);
      int wanted = (int) Math.min(count, bytes.length);
      int read;
      do {
        read = in.read(bytes, 0, wanted);
      } while (read == 0);
      if (read > wanted) {
        throw new IOException(
            "The stream claims to have read " + read + " of " + wanted + " bytes");
      }
      MemorySegment.copy(bytes, 0, Memory.ALL, JAVA_BYTE, address, Math.max(read, 0));
      return Math.max(read, 0);
    }
  }

  private static final class OutputTransfer extends Transfer {
    private final OutputStream out;

    OutputTransfer(OutputStream out) {
      this.out = out;
    }

    /** A count of zero asks for a flush. */
    @Override
    long move(long address, long count) throws IOException {
      if (count == 0) {
        out.flush();
      }
      byte[] bytes = buffer(count);
      for (long done = 0; done < count; done += bytes.length) {
        int step = (int) Math.min(count - done, bytes.length);
        MemorySegment.copy(Memory.ALL, JAVA_BYTE, address + done, bytes, 0, step);
        out.write(bytes, 0, step);
      }
      return count;
    }
  }
}
