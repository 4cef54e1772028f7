package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.layout.NativeTypeTable;
import cljzig.model.type.NativeType;
import cljzig.model.type.Scalar;
import cljzig.model.type.TypeDeclarations;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Segments;
import clojure.lang.ExceptionInfo;
import clojure.lang.IFn;
import clojure.lang.Keyword;
import clojure.lang.Sequential;
import clojure.lang.Symbol;
import java.lang.foreign.MemorySegment;
import java.math.BigInteger;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What Clojure does with native values: the functions behind {@code newz}, lookup and the rest. */
public final class Values {
  static final Symbol PUT = Symbol.intern("clj-zig/put!");
  private static final Symbol NEWZ = Symbol.intern("clj-zig.core/newz");
  private static final Symbol KEEP = Symbol.intern("clj-zig/keep");
  private static final Symbol READ = Symbol.intern("clj-zig/read");
  private static final Symbol SEGMENT = Symbol.intern("clj-zig/segment");
  private static final Symbol CAST = Symbol.intern("clj-zig/cast");
  private static final Symbol PART = Symbol.intern("clj-zig/part");
  private static final Symbol GET = Symbol.intern("clojure.core/get");
  private static final Symbol DEREF = Symbol.intern("clojure.core/deref");

  private Values() {}

  /** A zeroed or defaulted value, which is then set from {@code init} unless that is null. */
  public static OwnedHandle allocate(NativeType type, @Nullable Object init) {
    if (hasNoSize(type)) {
      throw Failure.of(
              "opaque-handle",
              type.name() + " has no known size, so only its library's own functions can make one.")
          .with("type", Symbol.intern(null, type.name()))
          .build();
    }
    Pointee pointee = Pointee.of(type, false);
    return filled(
        new Block(type.size(), type),
        pointee,
        NEWZ,
        (handle, edit) -> {
          pointee.accessor().putDefaults(handle.address, edit);
          if (init != null) {
            pointee.accessor().put(init, handle.address, edit);
          }
        });
  }

  /**
   * A function, or a copy of a string or a primitive array, which native code may keep until it is
   * closed.
   */
  public static AutoCloseable keep(@Nullable Object value) {
    if (value instanceof IFn fn && KeptFunctions.isFunction(fn)) {
      return KeptFunctions.keep(fn);
    }
    NativeType element = value instanceof String ? new NativeType.Text() : elementOf(value);
    ElementCopier.Source source = ElementCopier.source(Pointee.of(element, false), value);
    NativeType type =
        value instanceof String ? element : new NativeType.Array(source.count(), element);
    return filled(
        new Block(source.count() * element.size(), element),
        Pointee.of(type, false),
        KEEP,
        (handle, edit) -> source.put(handle.address, edit));
  }

  public static NativeHandle put(@Nullable Object target, @Nullable Object value) {
    return using(
        target,
        PUT,
        handle -> {
          if (handle.pointee.constant()) {
            throw new ConversionException("read-only", "is a const pointer to " + handle.type());
          }
          try {
            StagedWrite.apply(handle.owner, edit -> put(handle, value, edit));
          } catch (ConversionException invalid) {
            throw invalid.in(PUT, "The value");
          }
          return handle;
        });
  }

  public static Object read(@Nullable Object pointer, @Nullable Object count) {
    return using(
        orEmpty(pointer, count),
        READ,
        handle ->
            ElementCopier.read(
                handle.pointee.element(), handle, handle.address, checked(handle, count)));
  }

  @SuppressWarnings("restricted")
  public static MemorySegment segment(@Nullable Object pointer, @Nullable Object count) {
    return using(
        orEmpty(pointer, count),
        SEGMENT,
        handle -> {
          long bytes = checked(handle, count) * ElementCopier.stride(handle.pointee.element());
          MemorySegment view = MemorySegment.ofAddress(handle.address).reinterpret(bytes);
          view = handle.owner == null ? view : view.reinterpret(handle.owner.views(), null);
          return handle.pointee.constant() ? view.asReadOnly() : view;
        });
  }

  /** The same address under another type. An integer becomes a pointer that cannot be read. */
  public static @Nullable NativeHandle cast(@Nullable Object pointer, NativeType target) {
    // As in C, a pointer to a character is a string.
    NativeType type = isCharacter(target) ? new NativeType.Text() : target;
    if (pointer instanceof Long address) {
      return address == 0 ? null : Pointers.constant(address, type);
    }
    return pointer == null
        ? null
        : using(
            pointer,
            CAST,
            handle -> {
              long extent = Pointers.extent(handle, handle.address);
              NativeHandle cast =
                  new NativeHandle(
                      handle.address, Pointee.of(type, false), extent, handle.owner, null);
              if (handle.owner != null && !(type instanceof NativeType.Text)) {
                cast.requireRoom(1, type.size());
              }
              return type instanceof NativeType.Array && extent > type.size()
                  ? cast.part(cast.pointee, cast.address, type.size())
                  : cast;
            });
  }

  /** A handle to a field or an element, whatever a lookup would give for it. */
  public static NativeHandle part(@Nullable Object whole, @Nullable Object key) {
    return using(
        whole,
        PART,
        handle -> {
          Member member = member(handle, key);
          if (member == null || member.isBits()) {
            throw new ConversionException(
                "unknown-field",
                "has no address for " + key + ": it is a bit-field, or not in use");
          }
          long start = handle.address + member.offset();
          return key instanceof Keyword
              ? member.part(handle, handle.address)
              : handle.part(member.pointee(), start, handle.bytesFrom(start));
        });
  }

  static @Nullable Object get(NativeHandle handle, @Nullable Object key) {
    return using(
        handle,
        GET,
        _ -> {
          Member member = member(handle, key);
          return member == null ? null : member.get(handle, handle.address);
        });
  }

  static boolean has(NativeHandle handle, @Nullable Object key) {
    if (key instanceof Long index) {
      return index >= 0 && index < length(handle);
    }
    return switch (handle.pointee.accessor()) {
      case StructAccessor struct -> struct.has(key);
      case TaggedAccessor union -> union.has(key);
      default -> false;
    };
  }

  static @Nullable Object deref(NativeHandle handle) {
    try {
      return data(handle);
    } catch (ConversionException invalid) {
      throw invalid.in(DEREF, "The handle");
    } catch (StackOverflowError _) {
      throw new ConversionException("too-deep", "contains itself, or nests too deeply to be copied")
          .in(DEREF, "The handle");
    }
  }

  static @Nullable Object data(NativeHandle handle) {
    handle.enter();
    try {
      if (!(handle.pointee.type() instanceof NativeType.Text)) {
        handle.requireRoom(1, handle.pointee.type().size());
      }
      handle.requireMapped(handle.pointee.type().size());
      return handle.pointee.accessor().data(handle, handle.address);
    } finally {
      handle.leave();
    }
  }

  static ExceptionInfo inLookup(ConversionException invalid) {
    return invalid.in(GET, "The handle");
  }

  /**
   * A field by its key, or an element by its index. Null for a union's member that is not in use.
   */
  private static @Nullable Member member(NativeHandle handle, @Nullable Object key) {
    Pointee type = handle.pointee;
    if (key instanceof Number) {
      Pointee element = ElementCopier.single(sized(type.element()));
      long offset = ElementCopier.index(key, length(handle)) * element.type().size();
      return new Member(offset, element, element.type().isData(), false);
    }
    handle.requireRoom(1, type.type().size());
    return switch (type.accessor()) {
      case StructAccessor struct -> struct.member(key);
      case TaggedAccessor union -> union.inUse(handle, key);
      case Accessor.Unreadable opaque -> throw opaque.refusal();
      default -> throw StructAccessor.unknownField(type.tag().getName(), List.of(), key);
    };
  }

  /** Several elements are stored from the first on, as far as they go. */
  private static void put(NativeHandle handle, @Nullable Object value, StagedWrite edit) {
    Pointee element = handle.pointee.element();
    boolean indexed =
        value instanceof Map<?, ?> map
            && !map.isEmpty()
            && map.keySet().iterator().next() instanceof Number;
    boolean several =
        value instanceof String
            || Segments.isOne(value)
            || (value != null && value.getClass().isArray())
            || value instanceof Sequential;
    boolean takesSeveral =
        element.accessor() instanceof NumberAccessor
            || element.accessor() instanceof StructAccessor
            || element.type() instanceof NativeType.Text
            || element.type().equals(NativeType.Opaque.VOID)
            || handle.pointee.type() instanceof NativeType.Array;
    if (indexed) {
      ElementCopier.putSome(
          sized(element),
          (Map<?, ?>) Objects.requireNonNull(value),
          handle.address,
          length(handle),
          edit);
    } else if (several && takesSeveral) {
      ElementCopier.Source source = ElementCopier.source(element, value);
      handle.requireRoom(source.count(), ElementCopier.stride(element));
      source.put(handle.address, edit);
      if (value instanceof String && source.count() < handle.size) {
        edit.clear(handle.address + source.count(), 1);
      }
    } else {
      handle.requireRoom(1, handle.pointee.type().size());
      handle.pointee.accessor().put(value, handle.address, edit);
    }
  }

  private static long length(NativeHandle handle) {
    long stride = handle.pointee.element().type().size();
    return stride == 0 ? 0 : handle.size / stride;
  }

  private static long checked(NativeHandle handle, @Nullable Object count) {
    BigInteger n = TypeDeclarations.integer(count);
    if (n == null || n.bitLength() >= Long.SIZE) {
      throw ConversionException.mismatch(count, Data.keyword("usize"), "an integer")
          .in(READ, "The count");
    }
    Pointee element = handle.pointee.element();
    handle.requireRoom(
        n.longValue(),
        ElementCopier.stride(
            element.type().equals(NativeType.Opaque.VOID) ? element : sized(element)));
    handle.requireMapped(n.longValue() * ElementCopier.stride(element));
    return n.longValue();
  }

  private static Pointee sized(Pointee element) {
    if (hasNoSize(element.type())) {
      throw new Accessor.Unreadable(element.tag().getName()).refusal();
    }
    return element;
  }

  private static boolean isCharacter(NativeType type) {
    return type instanceof NativeType.Numeric number
        && (number.type() == Scalar.CHAR || type.name().equals("c_char"));
  }

  private static boolean hasNoSize(NativeType type) {
    return type instanceof NativeType.Array array
        ? hasNoSize(array.element())
        : type.size() == 0 && !(type instanceof NativeType.Struct);
  }

  /** C gives a null pointer for a buffer of no bytes. */
  private static @Nullable Object orEmpty(@Nullable Object pointer, @Nullable Object count) {
    return pointer == null && BigInteger.ZERO.equals(TypeDeclarations.integer(count))
        ? Pointers.constant(0, NativeType.Opaque.VOID)
        : pointer;
  }

  private static NativeType elementOf(@Nullable Object array) {
    return NativeTypeTable.numeric(
        switch (array) {
          case byte[] _ -> Scalar.I8;
          case short[] _ -> Scalar.I16;
          case int[] _ -> Scalar.I32;
          case long[] _ -> Scalar.I64;
          case float[] _ -> Scalar.F32;
          case double[] _ -> Scalar.F64;
          case boolean[] _ -> Scalar.BOOL;
          case null, default ->
              throw ConversionException.mismatch(
                      array, Data.keyword("array"), "a string, a primitive array or a function")
                  .in(KEEP, "The argument");
        });
  }

  private static OwnedHandle filled(
      Block block, Pointee type, Symbol function, BiConsumer<NativeHandle, StagedWrite> fill) {
    OwnedHandle handle = OwnedHandle.of(block, type);
    try {
      StagedWrite.apply(block.owner, edit -> fill.accept(handle, edit));
      return handle;
    } catch (RuntimeException | Error failure) {
      handle.close();
      if (failure instanceof ConversionException invalid) {
        throw invalid.in(function, "The value");
      }
      throw failure;
    }
  }

  private static <T extends @Nullable Object> T using(
      @Nullable Object value, Symbol function, Function<NativeHandle, T> use) {
    try {
      if (!(value instanceof NativeHandle handle)) {
        throw ConversionException.mismatch(value, Data.keyword("handle"), "a handle");
      }
      handle.enter();
      try {
        return use.apply(handle);
      } finally {
        handle.leave();
      }
    } catch (ConversionException invalid) {
      throw invalid.in(function, "The handle");
    }
  }
}
