package cljzig.model.type;

import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * How a value lies in native memory, on this machine. A {@link Type} says how one is copied across
 * a call; this says how it is read and written in place.
 */
public sealed interface NativeType {
  long size();

  /** What a handle to it is called. It has no space. */
  String name();

  /** Equal for types whose bytes mean the same. Zero, if they are unknown, matches any. */
  long fingerprint();

  /** Whether it is read as a copy. Any other field is read as a handle. */
  default boolean isData() {
    return true;
  }

  /** A number, a {@code bool} or an enum. */
  record Numeric(Type type, long size) implements NativeType {
    public Scalar scalar() {
      return Objects.requireNonNull(Types.scalarOf(type));
    }

    @Override
    public String name() {
      return type instanceof Type.Enumeration enumeration
          ? enumeration.declaration().name().getName()
          : scalar().zigName();
    }

    /** Integers match by width, whatever their sign, as the JVM's arrays do. */
    @Override
    public long fingerprint() {
      return mix(scalar().isFloat() ? 1 : 2, scalar().bits());
    }
  }

  /** The first of some characters that end at a NUL. */
  record Text() implements NativeType {
    @Override
    public long size() {
      return 1;
    }

    @Override
    public String name() {
      return "c_char";
    }

    @Override
    public long fingerprint() {
      return mix(2, Byte.SIZE);
    }
  }

  /** One word, which may be null. */
  record Pointer(NativeType target, boolean constant) implements NativeType {
    @Override
    public long size() {
      return Long.BYTES;
    }

    @Override
    public String name() {
      return target.name() + "_ptr";
    }

    @Override
    public long fingerprint() {
      return mix(3, 0);
    }
  }

  /** With no length, it is C's flexible array, which goes on past the end of its struct. */
  record Array(long length, NativeType element) implements NativeType {
    @Override
    public long size() {
      return Math.multiplyExact(length, element.size());
    }

    @Override
    public String name() {
      return element.name() + "*" + length;
    }

    @Override
    public long fingerprint() {
      return mix(mix(4, length), element.fingerprint());
    }

    @Override
    public boolean isData() {
      return length > 0 && element.isData() && !(element instanceof Pointer);
    }
  }

  /** An address, and then a count. */
  record Slice(NativeType element, boolean constant, Type.View view) implements NativeType {
    @Override
    public long size() {
      return 2 * Long.BYTES;
    }

    @Override
    public String name() {
      return element.name() + "_slice";
    }

    @Override
    public long fingerprint() {
      return mix(5, element.name().hashCode());
    }

    @Override
    public boolean isData() {
      return element.isData();
    }
  }

  /** A byte after the value says whether it is there. Of a slice, its address says so. */
  record Optional(NativeType value, long size) implements NativeType {
    @Override
    public String name() {
      return value.name() + "_or_nil";
    }

    @Override
    public long fingerprint() {
      return mix(6, value.fingerprint());
    }

    @Override
    public boolean isData() {
      return value.isData();
    }
  }

  /**
   * What a function pointer points to.
   *
   * @param maker names the function that gives a kept function's pointer of this type, if any does
   * @param home the namespace of that function
   */
  record Function(@Nullable Object maker, Symbol home) implements NativeType {
    @Override
    public long size() {
      return 0;
    }

    @Override
    public String name() {
      return "fn";
    }

    @Override
    public long fingerprint() {
      return 0;
    }

    @Override
    public boolean isData() {
      return false;
    }
  }

  /** Something that cannot be looked into. Its size is zero if that is unknown too. */
  record Opaque(String name, long size) implements NativeType {
    /** What a {@code void *} points to. */
    public static final Opaque VOID = new Opaque("anyopaque", 0);

    @Override
    public long fingerprint() {
      return 0;
    }

    @Override
    public boolean isData() {
      return false;
    }
  }

  /**
   * How C text names a header's struct or union.
   *
   * @param preamble the lines that declare it
   */
  record InC(String preamble, String spelling) {
    public static @Nullable InC of(@Nullable NativeType type) {
      return type instanceof Struct struct ? struct.heading().inC() : null;
    }
  }

  /** {@code bitWidth} is zero unless it is a bit-field, or a field of a packed struct. */
  record Field(Keyword key, long bitOffset, int bitWidth, NativeType type) {
    /** Stands for any field that holds an allocator. */
    public static final Keyword ALLOCATOR = Keyword.intern("clj-zig", "allocator");

    /** The namespace of the keys that describe a container's elements. */
    public static final String COLUMN = "clj-zig.column";

    /** Whether it is none that the user can read or write. */
    public boolean isHidden() {
      return key.equals(ALLOCATOR) || COLUMN.equals(key.getNamespace());
    }
  }

  /** A struct or a union. It may point to itself, so its fields are found when first needed. */
  final class Struct implements NativeType {
    public enum Kind {
      STRUCT,
      /** Nothing says which member is in use. */
      UNTAGGED,
      /** The first field is the tag, an enum whose members name the other fields. */
      TAGGED,
      /** This and the rest are the containers of Zig's {@code std}, which read as collections. */
      LIST,
      DEQUE,
      HASH_MAP,
      /** A hash map with its allocator. */
      MANAGED,
      /** A {@code MultiArrayList}. */
      COLUMNS,
      /** An {@code ArrayHashMap}. */
      ORDERED_MAP;

      public boolean isCollection() {
        return compareTo(LIST) >= 0;
      }
    }

    /**
     * All but the fields.
     *
     * @param data whether a function that returned it would give a map, and not a handle
     * @param defaults by key, what a new value's fields start as
     * @param factory the {@code map->T} function, if it is a record in Clojure
     */
    public record Heading(
        String name,
        Kind kind,
        long size,
        boolean data,
        IPersistentMap defaults,
        @Nullable Symbol factory,
        @Nullable InC inC) {}

    private final Heading heading;
    private final Supplier<List<Field>> source;
    private volatile @Nullable List<Field> fields;
    private volatile long fingerprint;
    private volatile @Nullable Object accessor;

    public Struct(Heading heading, Supplier<List<Field>> fields) {
      this.heading = heading;
      this.source = fields;
    }

    public Heading heading() {
      return heading;
    }

    public List<Field> fields() {
      List<Field> known = fields;
      if (known == null) {
        known = List.copyOf(source.get());
        fields = known;
      }
      return known;
    }

    /** What reads and writes it is made once, and lives as long as the type does. */
    public <T> T accessor(Class<T> kind, Supplier<T> make) {
      if (accessor == null) {
        accessor = make.get();
      }
      return kind.cast(Objects.requireNonNull(accessor));
    }

    @Override
    public long size() {
      return heading.size();
    }

    @Override
    public String name() {
      return heading.name();
    }

    @Override
    public boolean isData() {
      return heading.data();
    }

    @Override
    public long fingerprint() {
      if (fingerprint == 0) {
        long hash = mix(heading.kind().name().hashCode(), size());
        for (Field field : fields()) {
          hash = mix(mix(hash, field.key().getName().hashCode()), field.type().fingerprint());
          hash = mix(mix(hash, field.bitOffset()), field.bitWidth());
        }
        fingerprint = hash;
      }
      return fingerprint;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Struct struct
          && name().equals(struct.name())
          && fingerprint() == struct.fingerprint();
    }

    @Override
    public int hashCode() {
      return name().hashCode();
    }

    @Override
    public String toString() {
      return name();
    }
  }

  /** Never zero. */
  private static long mix(long hash, long number) {
    return (Long.rotateLeft(hash, 23) + number) * 0x9e3779b97f4a7c15L | 1;
  }
}
