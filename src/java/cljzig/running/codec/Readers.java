package cljzig.running.codec;

import cljzig.model.layout.Layouts;
import cljzig.model.type.CLayout;
import cljzig.model.type.Composite;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.running.memory.Bits;
import cljzig.running.memory.Memory;
import clojure.lang.Keyword;
import clojure.lang.PersistentVector;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes the reader of a type. All is decided here, once, and none of it on a call. */
public final class Readers {
  /**
   * What a value's place changes about it.
   *
   * @param top whether a record here comes back as one; lower down it is a map, unless asked
   * @param borrowed whether handles here are bare, whatever they say
   */
  private record Context(boolean top, boolean borrowed, boolean inField) {
    Context(boolean top, boolean borrowed) {
      this(top, borrowed, false);
    }

    Context field() {
      return new Context(false, borrowed, true);
    }

    Context inner() {
      return new Context(false, borrowed, inField);
    }
  }

  private final OpaqueCodecs opaque;
  private final Layouts layouts;
  private final boolean nestedRecords;

  /** Nobody has said that the bytes of an imported function are text. */
  private final boolean checksText;

  private final Map<List<Object>, Recurring> known = new HashMap<>();

  public Readers(OpaqueCodecs opaque, Layouts layouts, boolean nestedRecords, boolean checksText) {
    this.opaque = opaque;
    this.layouts = layouts;
    this.nestedRecords = nestedRecords;
    this.checksText = checksText;
  }

  public Reader result(Type type) {
    return Nesting.guarding(of(type, new Context(true, false)), type);
  }

  Reader callbackArgument(Type type) {
    return Nesting.guarding(of(type, new Context(true, true)), type);
  }

  /** For an element that is copied back into an array. */
  Reader element(Type type) {
    return of(type, new Context(false, true));
  }

  private Reader of(Type type, Context context) {
    return switch (type) {
      case Scalar _, Type.Enumeration _ -> bits(type, 0, (int) layouts.of(type).size() * Byte.SIZE);
      case Composite composite -> composite(composite, context);
      case Type.Slice slice -> slice(slice, context);
      case Type.CString _ -> new CStrings();
      case Type.Vector vector -> of(vector.array(), context);
      case Type.Tuple tuple ->
          new Tuples.OfReaders(
              List.copyOf(tuple.parts().stream().map(part -> of(part, context)).toList()),
              List.copyOf(layouts.of(tuple).offsets()));
      case Type.Array(int length, Type element) ->
          new ArrayReader(
              Reader.Bulk.of(of(element, context.inner())), layouts.of(element).size(), length);
      case Type.Pointer pointer -> new PointerReader(of(pointer.element(), context));
      case Type.Nilable nilable ->
          new NilableReader(
              of(nilable.value(), context),
              nilable.isNullable()
                  ? Bits.at(0, Long.SIZE)
                  : Bits.at(layouts.of(type).offset(1) * Byte.SIZE, Byte.SIZE));
      case Type.Borrowed(Type value) ->
          of(value, new Context(context.top(), true, context.inField()));
      case Type.Released released -> of(released.value(), context);
      case Type.Handle handle ->
          new WordReader(
              opaque.handleCodec(handle, handle.owned() && !context.borrowed()),
              Bits.at(0, Long.SIZE));
      case Type.ErrorUnion _,
          Type.Stream _,
          Type.Callback _,
          Type.Channel _,
          Type.Out _,
          Type.Supplied _ ->
          throw new IllegalArgumentException("Not a value on the wire: " + type);
    };
  }

  /** A scalar, enum or packed struct, which need not start or end on a byte. */
  private Reader bits(Type type, long offset, int width) {
    if (type instanceof Composite packed) {
      List<StructReader.Field> fields = new ArrayList<>();
      for (Composite.Field field : packed.fields()) {
        long start = offset + layouts.of(packed).offset(fields.size());
        fields.add(
            new StructReader.Field(
                Keyword.intern(field.name()),
                0,
                bits(field.type(), start, Composite.bitsOf(field.type()))));
      }
      return StructReader.of(fields, null);
    }
    if (WideIntegers.isOne(type)) {
      return WideIntegers.of(type, offset, width);
    }
    return new WordReader(WordCodec.of(type), Bits.at(offset, width));
  }

  private Reader slice(Type.Slice slice, Context context) {
    long stride = layouts.of(slice.element()).size();
    return switch (slice.view()) {
      case STRING -> checksText ? new TextOrBytesReader(context.inField()) : new StringReader();
      case SEGMENT ->
          new SegmentReader(
              stride,
              layouts.of(slice.element()).alignment(),
              SpareBits.of(slice.element(), layouts));
      case PRIMITIVE_ARRAY, UNTYPED ->
          new PrimitiveArrayReader(Objects.requireNonNull(ArrayKind.of(slice.element())), stride);
      case VECTOR -> new VectorReader(Reader.Bulk.of(of(slice.element(), context.inner())), stride);
    };
  }

  private Reader composite(Composite type, Context context) {
    boolean asRecord = type.declaration().factory() != null && (context.top() || nestedRecords);
    List<Object> key = List.of(type, asRecord, context.borrowed());
    Recurring started = known.get(key);
    if (started != null) {
      return started.target == null ? started : started.target;
    }
    Recurring recurring = new Recurring();
    known.put(key, recurring);
    recurring.target =
        switch (type.kind()) {
          case PACKED -> bits(type, 0, 0);
          case STRUCT -> {
            Reader struct =
                StructReader.of(
                    fields(type, context), asRecord ? type.declaration().factory() : null);
            CLayout ofC = type.declaration().cLayout();
            yield ofC != null && ofC.hasAnonymous()
                ? AnonymousMembers.of(struct, type, ofC)
                : struct;
          }
          case UNION -> UnionReader.of(fields(type, context));
        };
    return recurring.target;
  }

  private List<StructReader.Field> fields(Composite type, Context context) {
    CLayout ofC = type.declaration().cLayout();
    List<StructReader.Field> fields = new ArrayList<>();
    for (Composite.Field field : type.fields()) {
      int width = ofC == null ? 0 : ofC.widths().get(fields.size());
      Reader reader;
      if (ofC != null && width > 0) {
        reader = bits(field.type(), ofC.shift(fields.size()), width);
      } else {
        reader =
            field.type() == Scalar.VOID
                ? UnionReader.NO_PAYLOAD
                : of(field.type(), context.field());
      }
      fields.add(
          new StructReader.Field(
              Keyword.intern(field.name()), layouts.of(type).offset(fields.size()), reader));
    }
    return fields;
  }

  /** The length of the slice at {@code address}, once it is known to be sane. */
  static int count(long address, long stride) {
    long count = Memory.word(address + Long.BYTES);
    if (count < 0 || count > Memory.MAX_LENGTH || (count > 0 && Memory.word(address) == 0)) {
      throw corrupt(count, stride);
    }
    return (int) count;
  }

  private static ConversionException corrupt(long count, long stride) {
    boolean tooLong = count < 0 || count > Memory.MAX_LENGTH;
    return new ConversionException(
            "corrupt-native-length",
            "has the length "
                + Long.toUnsignedString(count)
                + (tooLong ? ", which no JVM array can hold" : " and a null pointer"))
        .with("length", count * stride)
        .with("max-native-read-bytes", Memory.MAX_LENGTH * stride);
  }

  /** It uses its accessors for the reason that {@code Writers.WordWriter} gives. */
  private record WordReader(WordCodec codec, Bits bits) implements Reader {
    @Override
    public @Nullable Object read(long address, int depth) {
      return codec().decode(bits().get(address));
    }
  }

  private record StringReader() implements Reader {
    @Override
    public Object read(long address, int depth) {
      return Memory.string(Memory.word(address), count(address, 1));
    }
  }

  /** No signature can change a field's type, so there any other bytes stay bytes. */
  private record TextOrBytesReader(boolean inField) implements Reader {
    @Override
    public Object read(long address, int depth) {
      Object value = Memory.textOrBytes(Memory.word(address), count(address, 1));
      if (!inField && !(value instanceof String)) {
        throw new ConversionException(
            "invalid-utf8",
            "is not UTF-8. To get bytes, give the function {:ret :bytes} in the import's"
                + " :signatures");
      }
      return value;
    }
  }

  private record PrimitiveArrayReader(ArrayKind kind, long stride) implements Reader {
    @Override
    public Object read(long address, int depth) {
      return kind.read(Memory.word(address), count(address, stride));
    }
  }

  private record VectorReader(Reader.Bulk element, long stride) implements Reader {
    @Override
    public Object read(long address, int depth) {
      return Vectors.read(element, Memory.word(address), stride, count(address, stride), depth);
    }
  }

  private record ArrayReader(Reader.Bulk element, long stride, int length) implements Reader {
    @Override
    public Object read(long address, int depth) {
      return Vectors.read(element, address, stride, length, depth);
    }
  }

  private record PointerReader(Reader target) implements Reader {
    @Override
    public @Nullable Object read(long address, int depth) {
      long pointer = Memory.word(address);
      if (pointer == 0) {
        throw corrupt(1, 1);
      }
      return target.read(pointer, depth);
    }
  }

  private record NilableReader(Reader value, Bits present) implements Reader {
    @Override
    public @Nullable Object read(long address, int depth) {
      return present.get(address) == 0 ? null : value.read(address, depth);
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared; a record, so that the JIT trusts it.
  private record UnionReader(Keyword[] tags, Reader[] payloads, long offset) implements Reader {
    static final Reader NO_PAYLOAD = new WordReader(new Scalars.VoidCodec(), Bits.at(0, 0));

    static UnionReader of(List<StructReader.Field> members) {
      UnionReader union =
          new UnionReader(
              new Keyword[members.size()], new Reader[members.size()], members.getFirst().offset());
      for (int i = 0; i < members.size(); i++) {
        union.tags[i] = members.get(i).key();
        union.payloads[i] = members.get(i).reader();
      }
      return union;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public Object read(long address, int depth) {
      long tag = Bits.TAG.get(address);
      if (tag >= tags.length) {
        throw new ConversionException(
            "unknown-union-member", "has the tag " + tag + ", which no member has");
      }
      Keyword member = tags[(int) tag];
      Reader payload = payloads[(int) tag];
      try {
        return PersistentVector.adopt(
            payload == NO_PAYLOAD
                ? new Object[] {member}
                : new Object[] {member, payload.read(address + offset, depth)});
      } catch (ConversionException invalid) {
        throw invalid.at(member);
      }
    }
  }

  /** Stands for a type inside itself, and counts the levels. */
  private static final class Recurring implements Reader {
    private @Nullable Reader target;

    @Override
    public @Nullable Object read(long address, int depth) {
      if (depth >= Nesting.LIMIT) {
        throw Nesting.tooDeep();
      }
      return Objects.requireNonNull(target).read(address, depth + 1);
    }
  }
}
