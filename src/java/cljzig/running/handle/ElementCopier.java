package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.model.layout.NativeTypeTable;
import cljzig.model.type.NativeType;
import cljzig.model.type.Scalar;
import cljzig.model.type.TypeDeclarations;
import cljzig.running.codec.ArrayKind;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Segments;
import cljzig.running.memory.Memory;
import clojure.lang.Sequential;
import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Copies elements that lie side by side, to and from Clojure's containers. */
final class ElementCopier {
  private static final Pointee BYTE = Pointee.of(NativeTypeTable.numeric(Scalar.U8), false);

  private ElementCopier() {}

  /** Elements that are yet to be stored. */
  interface Source {
    long count();

    void put(long address, StagedWrite edit);
  }

  /** What {@code void *} points to is counted in bytes. */
  static long stride(Pointee element) {
    return element.type().equals(NativeType.Opaque.VOID) ? 1 : element.type().size();
  }

  /** A primitive array for numbers, and otherwise a vector. */
  static Object read(Pointee element, NativeHandle within, long start, long count) {
    ArrayKind kind = kindOf(element);
    return kind == null ? vector(element, within, start, count) : kind.read(start, length(count));
  }

  static Object vector(Pointee element, NativeHandle within, long start, long count) {
    Member member = Member.of(element);
    @Nullable Object[] values = new Object[length(count)];
    for (int i = 0; i < values.length; i++) {
      values[i] = member.data(within, start + i * stride(element));
    }
    return Data.vector(values);
  }

  /** A string, an array, a buffer, a segment or a sequential collection. */
  static Source source(Pointee element, @Nullable Object value) {
    ArrayKind kind = kindOf(element);
    boolean untyped = element.type().equals(NativeType.Opaque.VOID);
    if (value instanceof String text && kind != null && kind.arrayClass() == byte[].class) {
      return new Bytes(MemorySegment.ofArray(text.getBytes(StandardCharsets.UTF_8)), 1);
    }
    if (value != null && Segments.isOne(value) && stride(element) > 0) {
      return new Bytes(bytes(element, value), stride(element));
    }
    MemorySegment array = value == null ? null : Untyped.ofArray(value);
    if (array != null
        && (untyped
            || (kind != null && kind.canBeInPlace() && kind.arrayClass().isInstance(value)))) {
      return new Bytes(array, stride(element));
    }
    boolean listed =
        value instanceof Sequential
            || value instanceof List<?>
            || value instanceof Object[]
            || (kind != null && kind.arrayClass().isInstance(value));
    if (listed && element.type().size() > 0) {
      return new Items(single(element), Data.items(value));
    }
    String name = element.tag().getName();
    String arrays = kind == null ? "" : (untyped ? "an array" : kind.arrayClass().getSimpleName());
    throw ConversionException.mismatch(
        value,
        element.tag().sym,
        untyped
            ? "a handle, a string, a primitive array, a buffer or a segment"
            : "elements of " + name + (arrays.isEmpty() ? "" : ", such as a " + arrays));
  }

  /** The memory of a buffer or a segment, checked as an argument's is. */
  static MemorySegment bytes(Pointee element, Object value) {
    if (element.type().equals(NativeType.Opaque.VOID)) {
      return Untyped.ofSegment(value, Values.PUT, false);
    }
    ArrayKind kind = kindOf(element);
    Segments checks =
        new Segments(
            Values.PUT,
            kind == null ? Object[].class : kind.arrayClass(),
            stride(element),
            kind == null ? 1 : (int) stride(element),
            false);
    return Untyped.inNativeOrder(checks, value);
  }

  static void putSome(
      Pointee element, Map<?, ?> some, long address, long length, StagedWrite edit) {
    Pointee one = single(element);
    for (Map.Entry<?, ?> entry : some.entrySet()) {
      long index = index(entry.getKey(), length);
      try {
        one.accessor().put(entry.getValue(), address + index * stride(one), edit);
      } catch (ConversionException invalid) {
        throw invalid.at(index);
      }
    }
  }

  /** One element by itself, where a character of text is a number. */
  static Pointee single(Pointee element) {
    return element.type() instanceof NativeType.Text ? BYTE : element;
  }

  static long index(@Nullable Object key, long length) {
    BigInteger index = TypeDeclarations.integer(key);
    if (index == null) {
      throw ConversionException.mismatch(key, Data.keyword("usize"), "indexed by an integer");
    }
    if (index.signum() < 0 || index.compareTo(BigInteger.valueOf(length)) >= 0) {
      throw new ConversionException("out-of-bounds", "has no element " + index).with("index", key);
    }
    return index.longValue();
  }

  private static @Nullable ArrayKind kindOf(Pointee element) {
    NativeType type = element.type();
    if (type instanceof NativeType.Text || type.equals(NativeType.Opaque.VOID)) {
      return ArrayKind.of(Scalar.U8);
    }
    return type instanceof NativeType.Numeric number ? ArrayKind.of(number.type()) : null;
  }

  private static int length(long count) {
    if (count > Memory.MAX_LENGTH) {
      throw new ConversionException("too-long", "has more elements than a JVM array can hold")
          .with("limit", (long) Memory.MAX_LENGTH);
    }
    return (int) count;
  }

  private record Bytes(MemorySegment bytes, long stride) implements Source {
    @Override
    public long count() {
      return bytes.byteSize() / stride;
    }

    @Override
    public void put(long address, StagedWrite edit) {
      edit.later(() -> MemorySegment.copy(bytes, 0, Memory.ALL, address, bytes.byteSize()));
    }
  }

  private record Items(Pointee element, List<Object> values) implements Source {
    @Override
    public long count() {
      return values.size();
    }

    @Override
    public void put(long address, StagedWrite edit) {
      for (int i = 0; i < values.size(); i++) {
        try {
          element.accessor().put(values.get(i), address + i * stride(element), edit);
        } catch (ConversionException invalid) {
          throw invalid.at((long) i);
        }
      }
    }
  }
}
