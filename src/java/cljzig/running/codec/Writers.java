package cljzig.running.codec;

import cljzig.model.layout.Layouts;
import cljzig.model.layout.PrimitiveArrays;
import cljzig.model.type.CLayout;
import cljzig.model.type.Composite;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.codec.Elements.Accepts;
import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes the writer of a type. All is decided here, once, and none of it on a call. */
public final class Writers {
  /** What a value's place changes about it. */
  private enum Context {
    /** A whole argument: if it is mutable, it must be something that can be copied back into. */
    ARGUMENT,
    /** Inside an argument: copied back if it can be. */
    ELEMENT,
    /** Inside a struct or union, or a callback's result: never copied back. */
    FIELD;

    Context inner() {
      return this == FIELD ? FIELD : ELEMENT;
    }
  }

  private final Symbol function;
  private final OpaqueCodecs opaque;
  private final Layouts layouts;
  private final Readers readers;
  private final Pinning pinning;
  private final Map<List<Object>, Recurring> known = new HashMap<>();
  private boolean copiesBack;

  public Writers(Symbol function, OpaqueCodecs opaque, Layouts layouts, Readers readers) {
    this(function, opaque, layouts, readers, Pinning.NONE);
  }

  public Writers(
      Symbol function, OpaqueCodecs opaque, Layouts layouts, Readers readers, Pinning pinning) {
    this.pinning = pinning;
    this.function = function;
    this.opaque = opaque;
    this.layouts = layouts;
    this.readers = readers;
  }

  public Writer argument(Type type) {
    return Nesting.guarding(of(type, Context.ARGUMENT), type);
  }

  public Elements lendable(Type.Slice slice) {
    return elements(slice, Context.ARGUMENT);
  }

  /** Whether any writer so far is of something whose changes go back to the caller. */
  public boolean copiesBack() {
    return copiesBack;
  }

  private Writer of(Type type, Context context) {
    return switch (type) {
      case Scalar _, Type.Enumeration _ ->
          bits(type, 0, (int) layouts.of(type).size() * Byte.SIZE, context);
      case Composite composite -> composite(composite, context);
      case Type.Slice slice when slice.view() == Type.View.UNTYPED ->
          opaque.untypedSlice(slice.constant());
      case Type.Slice slice ->
          opaque.orHandle(
              type,
              slice.view() == Type.View.STRING
                  ? text(slice, context)
                  : new SliceWriter(elements(slice, context)));
      case Type.CString _ -> opaque.orHandle(type, new CStrings());
      case Type.Vector vector -> of(vector.array(), context);
      case Type.Tuple tuple ->
          new Tuples.OfWriters(
              List.copyOf(tuple.parts().stream().map(part -> of(part, Context.FIELD)).toList()),
              List.copyOf(layouts.of(tuple).offsets()));
      case Type.Array(int length, Type element) ->
          new ArrayWriter(elements("array", element, true, context), length);
      case Type.Pointer pointer -> opaque.orHandle(type, pointer(pointer, context));
      case Type.Nilable nilable -> nilable(nilable, context);
      case Type.Borrowed(Type value) -> of(value, context);
      case Type.Released released -> of(released.value(), context);
      case Type.Handle handle -> opaque.handleWriter(handle);
      case Type.Callback callback -> callback(callback);
      case Type.Channel channel -> new Channels(channel, callback(channel.transfer()));
      case Type.ErrorUnion union -> of(union.payload(), context);
      case Type.Stream _, Type.Out _, Type.Supplied _ ->
          throw new IllegalArgumentException("Not a value on the wire: " + type);
    };
  }

  private Writer nilable(Type.Nilable type, Context context) {
    // A void * takes arrays, which may be the same as another argument.
    copiesBack |=
        type.value() instanceof Type.Handle handle
            && handle.isUntyped()
            && !handle.constant()
            && context == Context.ARGUMENT;
    return new NilableWriter(
        of(type.value(), context), type.isNullable() ? -1 : layouts.of(type).offset(1));
  }

  private Writer text(Type.Slice slice, Context context) {
    Writer text = new StringWriter();
    if (slice.constant()) {
      return text;
    }
    Writer bytes = new SliceWriter(elements(slice, context));
    return (value, address, memory) ->
        (value instanceof String ? text : bytes).write(value, address, memory);
  }

  /** An imported struct is Zig's own, and its functions may write through its slices. */
  private static Context contextOf(Composite.Field field, Composite owner) {
    boolean mutable = Types.present(field.type()) instanceof Type.Slice slice && !slice.constant();
    return mutable && owner.declaration().counterpart() != null ? Context.ELEMENT : Context.FIELD;
  }

  private Elements elements(Type.Slice slice, Context context) {
    return elements("slice", slice.element(), slice.constant(), context);
  }

  private Elements elements(String kind, Type element, boolean constant, Context context) {
    boolean writable = !constant && context != Context.FIELD && element.isPlain();
    Accepts accepts = context == Context.FIELD ? Accepts.ANY_COLLECTION : Accepts.SEQUENTIAL;
    if (kind.equals("ptr") || (writable && context == Context.ARGUMENT)) {
      accepts = Accepts.NOTHING_ELSE;
    }
    Layouts.Layout layout = layouts.of(element);
    copiesBack |= writable;
    return new Elements(
        kind,
        element,
        accepts,
        ArrayKind.of(element),
        element.isPlain()
            ? new Segments(
                function,
                PrimitiveArrays.ofSameBytes(element),
                layout.size(),
                layout.alignment(),
                writable)
            : null,
        Writer.Bulk.of(of(element, context.inner())),
        writable ? readers.element(element) : null,
        pinning.smallest(constant, writable),
        writable ? SpareBits.of(element, layouts) : null,
        layout.size(),
        layout.alignment());
  }

  private Writer pointer(Type.Pointer pointer, Context context) {
    Type element = pointer.element();
    return switch (pointer.target()) {
      case VALUE ->
          new BoxWriter(
              of(element, context), layouts.of(element).size(), layouts.of(element).alignment());
      case ARRAY_OF_ONE ->
          new PointerWriter(elements("ptr", element, pointer.constant(), context), true);
      case ARRAY ->
          new PointerWriter(elements("manyptr", element, pointer.constant(), context), false);
    };
  }

  private Writer callback(Type.Callback callback) {
    List<Reader> parameters =
        callback.parameters().stream().map(readers::callbackArgument).toList();
    return opaque.callbackWriter(
        callback,
        parameters,
        Nesting.guarding(of(callback.result(), Context.FIELD), callback.result()));
  }

  /** A scalar, enum or packed struct, which need not start or end on a byte. */
  private Writer bits(Type type, long offset, int width, Context context) {
    if (type instanceof Composite packed) {
      Layouts.Layout layout = layouts.of(packed);
      List<StructWriter.Field> fields = new ArrayList<>();
      for (Composite.Field field : packed.fields()) {
        Writer writer =
            bits(
                field.type(),
                offset + layout.offset(fields.size()),
                Composite.bitsOf(field.type()),
                Context.FIELD);
        fields.add(StructWriter.Field.of(packed, field, 0, writer));
      }
      return StructWriter.of(
          packed.name(), fields, context != Context.ARGUMENT, offset == 0 ? layout.size() : 0);
    }
    if (WideIntegers.isOne(type)) {
      return WideIntegers.of(type, offset, width);
    }
    return new WordWriter(WordCodec.of(type), Bits.at(offset, width));
  }

  private Writer composite(Composite type, Context context) {
    List<Object> key =
        List.of(type, type.kind() != Composite.Kind.UNION && context == Context.ARGUMENT);
    Recurring started = known.get(key);
    if (started != null) {
      return started.target == null ? started : started.target;
    }
    Recurring recurring = new Recurring();
    known.put(key, recurring);
    recurring.target =
        switch (type.kind()) {
          case PACKED -> bits(type, 0, 0, context);
          case STRUCT -> struct(type, context);
          case UNION -> union(type);
        };
    return recurring.target;
  }

  private Writer struct(Composite type, Context context) {
    CLayout ofC = type.declaration().cLayout();
    List<StructWriter.Field> fields = new ArrayList<>();
    for (Composite.Field field : type.fields()) {
      int index = fields.size();
      Writer writer =
          ofC != null && ofC.widths().get(index) > 0
              ? bits(field.type(), ofC.shift(index), ofC.widths().get(index), Context.FIELD)
              : of(field.type(), contextOf(field, type));
      StructWriter.Field placed =
          StructWriter.Field.of(type, field, layouts.of(type).offset(index), writer);
      fields.add(ofC == null ? placed : CStructWriter.optional(placed));
    }
    Writer struct = StructWriter.of(type.name(), fields, context != Context.ARGUMENT, 0);
    return ofC == null ? struct : new CStructWriter(struct, ofC.size(), ofC.hasAnonymous());
  }

  private Writer union(Composite type) {
    List<UnionWriter.Member> members = new ArrayList<>();
    for (Composite.Field field : type.fields()) {
      Writer payload =
          field.type() == Scalar.VOID ? null : of(field.type(), contextOf(field, type));
      members.add(
          new UnionWriter.Member(Keyword.intern(field.name()), field.form().text(), payload));
    }
    return UnionWriter.of(type.name(), members, layouts.of(type).offset(0));
  }

  /**
   * It uses its accessors, as HotSpot may never profile a method of interface calls alone, and then
   * inlines none of them.
   */
  private record WordWriter(WordCodec codec, Bits bits) implements Writer {
    @Override
    public void write(@Nullable Object value, long address, CallMemory memory) {
      bits().set(address, codec().encode(value));
    }
  }

  private record SliceWriter(Elements elements) implements Writer {
    @Override
    public void write(@Nullable Object given, long address, CallMemory memory) {
      elements.writeSlice(given, address, memory);
    }
  }

  private record ArrayWriter(Elements elements, int length) implements Writer {
    @Override
    public void write(@Nullable Object given, long address, CallMemory memory) {
      Object value = elements.container(given);
      requireCount(elements.count(value), length, "array-length", "an array of length ");
      elements.write(Objects.requireNonNull(value), length, address, memory);
    }
  }

  private record PointerWriter(Elements elements, boolean single) implements Writer {
    @Override
    public void write(@Nullable Object given, long address, CallMemory memory) {
      Object value = elements.container(given);
      int count = elements.count(value);
      requireCount(count, single ? 1 : count, "pointer-arity", "a one-element array, of length ");
      if (single && value instanceof Object[] box && isBlank(box[0])) {
        box[0] = zero(memory);
      }
      elements.point(address, Objects.requireNonNull(value), count, memory);
    }

    /** A struct that the body fills in need not be filled in first. */
    private boolean isBlank(@Nullable Object value) {
      return elements.back() != null
          && elements.type() instanceof Composite
          && (value == null || (value instanceof Map<?, ?> map && map.isEmpty()));
    }

    private @Nullable Object zero(CallMemory memory) {
      long zeros = memory.allocate(elements.stride(), elements.alignment());
      Memory.ALL.asSlice(zeros, elements.stride()).fill((byte) 0);
      return Objects.requireNonNull(elements.back()).read(zeros, 0);
    }
  }

  static void requireCount(int actual, int expected, String code, String what) {
    if (actual != expected) {
      throw new ConversionException(
              code, "must be " + what + expected + ", but has length " + actual)
          .with("expected", (long) expected)
          .with("actual", (long) actual);
    }
  }

  private record BoxWriter(Writer target, long size, int alignment) implements Writer {
    @Override
    public void write(@Nullable Object value, long address, CallMemory memory) {
      long box = memory.allocate(size, alignment);
      target.write(value, box, memory);
      Memory.setWord(address, box);
    }
  }

  /** {@code flag} is the offset of the presence flag, or negative where zero stands for nil. */
  private record NilableWriter(Writer present, long flag) implements Writer {
    @Override
    public void write(@Nullable Object value, long address, CallMemory memory) {
      if (flag >= 0) {
        Bits.BYTE.set(address + flag, value == null ? 0 : 1);
      } else {
        Memory.setWord(address, 0);
      }
      if (value != null) {
        present.write(value, address, memory);
      }
    }
  }

  /** Stands for a type inside itself, and counts the levels. */
  private static final class Recurring implements Writer {
    private @Nullable Writer target;

    @Override
    public void write(@Nullable Object value, long address, CallMemory memory) {
      if (memory.descend() > Nesting.LIMIT) {
        throw Nesting.tooDeep();
      }
      Objects.requireNonNull(target).write(value, address, memory);
      memory.ascend();
    }
  }
}
