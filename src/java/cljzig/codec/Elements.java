package cljzig.codec;

import cljzig.contract.Data;
import cljzig.memory.CallMemory;
import cljzig.memory.Memory;
import clojure.lang.RT;
import clojure.lang.Sequential;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Array;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Copies the elements of a slice, array or pointer into call memory, from whichever kind of
 * container holds them, and back again if the body may change them.
 *
 * @param kind what the type is called in messages: slice, array, ptr or manyptr
 * @param primitives the matching primitive array, if there is one
 * @param lent checks native memory, if the elements are plain
 * @param back reads a changed element, if changes are copied back
 */
public record Elements(
    String kind,
    Accepts accepts,
    @Nullable ArrayKind primitives,
    @Nullable Lent lent,
    Writer.Bulk writer,
    @Nullable Reader back,
    long stride,
    int alignment) {

  /** Which containers will do, beside the matching array and native memory. */
  enum Accepts {
    /** None, since changes to the elements would be lost. */
    NOTHING_ELSE,
    SEQUENTIAL,
    ANY_COLLECTION
  }

  /** What to count and then copy, in place of the given container. */
  public @Nullable Object container(@Nullable Object given) {
    return isMatchingArray(given) ? given : Sequences.repeatable(given);
  }

  /** Checks that {@code value} is a container that will do, and counts its elements. */
  public int count(@Nullable Object value) {
    if (value == null) {
      throw new Misfit("nil-collection-argument", "cannot be nil: it must be " + expected())
          .with("kind", kind);
    }
    if (isMatchingArray(value)) {
      return Array.getLength(value);
    }
    if (lent != null && Lent.isOne(value)) {
      long count = lent.segment(value).byteSize() / stride;
      if (count > Memory.MAX_LENGTH) {
        throw new Misfit("too-long", "is too long to be copied, as it must be here")
            .with("limit", (long) Memory.MAX_LENGTH);
      }
      return (int) count;
    }
    if (!isAccepted(value)) {
      String array = arrayClass().getSimpleName();
      throw new Misfit(
              "type-mismatch", "must be " + expected() + ", but is " + Data.describe(value))
          .with("expected", array)
          .with(
              "actual", value.getClass().isArray() ? value.getClass().getName() : value.getClass());
    }
    return value.getClass().isArray() ? Array.getLength(value) : Sequences.count(value);
  }

  /** Copies the elements into new call memory, and returns its address. */
  public long copy(Object value, int count, CallMemory memory) {
    long address = memory.allocate(count * stride, alignment);
    write(value, count, address, memory);
    if (back != null && (isMatchingArray(value) || Lent.isOne(value))) {
      memory.copyBackLater(new CopyBack(this, value, count, address));
    }
    return address;
  }

  void write(Object value, int count, long address, CallMemory memory) {
    if (primitives != null && isMatchingArray(value)) {
      primitives.write(value, count, address);
    } else if (lent != null && Lent.isOne(value)) {
      MemorySegment.copy(lent.segment(value), 0, Memory.ALL, address, count * stride);
    } else {
      writer.writeAll(RT.iter(value), count, address, stride, memory);
    }
  }

  public boolean isMatchingArray(@Nullable Object value) {
    return value != null && value.getClass() == arrayClass();
  }

  private Class<?> arrayClass() {
    return primitives == null ? Object[].class : primitives.arrayClass();
  }

  private boolean isAccepted(Object value) {
    return switch (accepts) {
      case NOTHING_ELSE -> false;
      case SEQUENTIAL ->
          value instanceof Sequential || value instanceof List<?> || value instanceof Object[];
      case ANY_COLLECTION ->
          value instanceof Sequential
              || value instanceof Collection<?>
              || value.getClass().isArray();
    };
  }

  private String expected() {
    String array = "a " + arrayClass().getSimpleName();
    if (accepts != Accepts.NOTHING_ELSE) {
      return array + " or a sequential collection";
    }
    return back == null ? array : array + ", to take the body's changes (or declare it :const)";
  }

  record CopyBack(Elements elements, Object container, int count, long address)
      implements Runnable {
    @Override
    public void run() {
      if (elements.primitives != null && elements.isMatchingArray(container)) {
        elements.primitives.readInto(container, count, address);
      } else if (elements.lent != null && Lent.isOne(container)) {
        MemorySegment.copy(
            Memory.ALL, address, elements.lent.segment(container), 0, count * elements.stride);
      } else if (elements.back != null) {
        for (int i = 0; i < count; i++) {
          ((@Nullable Object[]) container)[i] =
              elements.back.read(address + i * elements.stride, 0);
        }
      }
    }
  }
}
