package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.model.type.Type;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import cljzig.running.memory.SmallArray;
import cljzig.running.memory.View;
import cljzig.running.memory.WriteBack;
import clojure.lang.RT;
import clojure.lang.Sequential;
import java.lang.foreign.MemorySegment;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Copies the elements of a slice, array or pointer into call memory, from whichever kind of
 * container holds them, and back again if the body may change them.
 *
 * @param kind what the type is called in messages: slice, array, ptr or manyptr
 * @param primitives the matching primitive array, if there is one
 * @param segments checks segments and buffers, if the elements are plain
 * @param back reads a changed element, if changes are copied back
 * @param smallestPinned from how many bytes on the heap are given in place, where they can be
 *     pinned
 * @param spare what to mend in the elements that the body changes in a segment, if anything
 */
public record Elements(
    String kind,
    Type type,
    Accepts accepts,
    @Nullable ArrayKind primitives,
    @Nullable Segments segments,
    Writer.Bulk writer,
    @Nullable Reader back,
    long smallestPinned,
    @Nullable SpareBits spare,
    long stride,
    int alignment) {

  /** Which containers will do, beside the matching array and a segment or buffer. */
  enum Accepts {
    /** None, since changes to the elements would be lost. */
    NOTHING_ELSE,
    SEQUENTIAL,
    ANY_COLLECTION
  }

  /** What to count and then copy, in place of the given container. */
  public @Nullable Object container(@Nullable Object given) {
    if (isMatchingArray(given)) {
      return given;
    }
    return segments != null && given instanceof ByteBuffer buffer
        ? segments.ofBytes(buffer)
        : Sequences.repeatable(given);
  }

  /** Checks that {@code value} is a container that will do, and counts its elements. */
  public int count(@Nullable Object value) {
    if (value == null) {
      throw new ConversionException(
              "nil-collection-argument", "cannot be nil: it must be " + expected())
          .with("kind", kind);
    }
    if (isMatchingArray(value)) {
      return Array.getLength(value);
    }
    if (segments != null && Segments.isOne(value)) {
      long count = segments.of(value).byteSize() / stride;
      if (count > Memory.MAX_LENGTH) {
        throw new ConversionException("too-long", "is too long to be copied, as it must be here")
            .with("limit", (long) Memory.MAX_LENGTH);
      }
      return (int) count;
    }
    if (!isAccepted(value)) {
      String array = arrayClass().getSimpleName();
      throw new ConversionException(
              "type-mismatch", "must be " + expected() + ", but is " + Data.describe(value))
          .with("expected", array)
          .with(
              "actual", value.getClass().isArray() ? value.getClass().getName() : value.getClass());
    }
    return value.getClass().isArray() ? Array.getLength(value) : Sequences.count(value);
  }

  /** Copies the elements into new call memory, never to be copied back, and returns its address. */
  private long copy(Object value, int count, CallMemory memory) {
    long address = memory.allocate(count * stride, alignment);
    write(value, count, address, memory);
    return address;
  }

  public void writeSlice(@Nullable Object given, long wire, CallMemory memory) {
    Object value = container(given);
    int count = count(value);
    point(wire, Objects.requireNonNull(value), count, memory);
    Memory.setWord(wire + Long.BYTES, count);
  }

  /** Has the word at {@code pointer} point to the elements, by the time that the body runs. */
  void point(long pointer, Object value, int count, CallMemory memory) {
    if (!memory.isGathering() || count == 0 || segments == null || !isMemory(value)) {
      Memory.setWord(pointer, place(value, count, memory));
    } else if (primitives != null && isSmallArray(primitives, value, count * stride)) {
      pointToSmallArray(pointer, primitives, value, count, memory);
    } else {
      Objects.requireNonNull(memory.views()).add(view(pointer, value, count, memory));
    }
  }

  private boolean isSmallArray(ArrayKind kind, Object value, long size) {
    return size <= SmallArray.LARGEST
        && size < smallestPinned
        && isMatchingArray(value)
        && kind.canBeInPlace();
  }

  private void pointToSmallArray(
      long pointer, ArrayKind kind, Object array, int count, CallMemory memory) {
    long size = count * stride;
    long copy = memory.allocate(back == null ? size : 2 * size, alignment);
    kind.write(array, count, copy);
    if (back != null) {
      MemorySegment.copy(Memory.ALL, copy, Memory.ALL, copy + size, size);
    }
    Memory.setWord(pointer, copy);
    memory.addSmallArray(array, pointer, copy, back == null ? 0 : copy + size);
  }

  /** The address of elements that are never copied back: their own if they can be pinned. */
  public long place(Object value, int count, CallMemory memory) {
    long pinned = count * stride < smallestPinned ? 0 : pin(value, count, memory);
    return pinned != 0 ? pinned : copy(value, count, memory);
  }

  /** Zero if it must be copied. */
  private long pin(Object value, int count, CallMemory memory) {
    if (primitives != null && isMatchingArray(value)) {
      return primitives.narrow() == null ? memory.pin(value, count * stride, back != null) : 0;
    }
    MemorySegment bytes = bytes(value);
    return bytes == null || bytes.isNative() ? 0 : memory.pin(bytes, alignment, back != null);
  }

  /** A view of bytes that are already as the body is to see them. */
  public View view(long pointer, MemorySegment bytes, boolean lendable, CallMemory memory) {
    WriteBack changes = back == null ? null : WriteBack.toBytes(bytes, alignment);
    if (spare != null && changes != null) {
      changes = spare.before(changes, bytes.byteSize(), stride);
      if (lendable) {
        memory.hold(spare.afterCall(bytes, stride));
      }
    }
    return View.of(bytes, alignment, pointer, lendable, changes);
  }

  /** The bytes of a container, or null if its elements must be converted. */
  public @Nullable MemorySegment bytes(@Nullable Object value) {
    if (value == null) {
      return null;
    }
    if (isMatchingArray(value)) {
      return primitives == null ? null : primitives.inPlace(value);
    }
    return segments != null && Segments.isOne(value) && !segments.isSwapped(value)
        ? segments.of(value)
        : null;
  }

  void write(Object value, int count, long address, CallMemory memory) {
    if (primitives != null && isMatchingArray(value)) {
      primitives.write(value, count, address);
    } else if (segments == null || !Segments.isOne(value)) {
      writer.writeAll(RT.iter(value), count, address, stride, memory);
    } else if (primitives != null && segments.isSwapped(value)) {
      primitives.swap(segments.of(value), 0, Memory.ALL, address, count);
    } else {
      MemorySegment.copy(segments.of(value), 0, Memory.ALL, address, count * stride);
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
    String name = arrayClass().getSimpleName();
    String array = (name.matches("[iO].*") ? "an " : "a ") + name;
    if (accepts != Accepts.NOTHING_ELSE) {
      return array + " or a sequential collection";
    }
    return back == null ? array : array + ", to take the body's changes (or declare it :const)";
  }

  private boolean isMemory(Object value) {
    return isMatchingArray(value) || Segments.isOne(value);
  }

  /** What must be converted is one memory only with itself, under the same type. */
  private View view(long pointer, Object value, int count, CallMemory memory) {
    MemorySegment bytes = bytes(value);
    if (bytes != null) {
      long pinned = count * stride < smallestPinned ? 0 : pin(value, count, memory);
      Memory.setWord(pointer, pinned);
      return view(pointer, bytes, pinned != 0, memory);
    }
    MemorySegment converted = Memory.ALL.asSlice(copy(value, count, memory), count * stride);
    Object container = segments != null && Segments.isOne(value) ? segments.of(value) : value;
    WriteBack changes =
        back == null ? null : WriteBack.toElements(count, stride, store(container, back));
    return new View(
        List.of(container, type, count), 0, converted, alignment, pointer, false, changes);
  }

  private WriteBack.Store store(Object container, Reader reader) {
    if (primitives != null && container instanceof MemorySegment swapped) {
      return (index, address) -> primitives.swap(Memory.ALL, address, swapped, index * stride, 1);
    }
    NarrowElements narrow = primitives == null ? null : primitives.narrow();
    if (narrow != null) {
      return (index, address) -> narrow.read(container, (int) index, address);
    }
    return (index, address) -> {
      Object given = Array.get(container, (int) index);
      Array.set(container, (int) index, ChangedValues.merge(given, reader.read(address, 0)));
    };
  }
}
