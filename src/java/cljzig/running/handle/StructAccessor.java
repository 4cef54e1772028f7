package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.base.data.Suggestions;
import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import cljzig.running.jit.HiddenClasses;
import clojure.lang.ILookupThunk;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A struct or an untagged union, as a map. */
@SuppressWarnings("FutureReturnValueIgnored") // A handle is a future only to deref.
final class StructAccessor implements Accessor {
  private final NativeType.Struct type;
  private final Map<Keyword, Member> members = new LinkedHashMap<>();
  private final Map<Keyword, ILookupThunk> thunks = new ConcurrentHashMap<>();

  /** {@code shift} is where it starts within a byte, as a packed struct inside another may. */
  StructAccessor(NativeType.Struct type, int shift) {
    this.type = type;
    for (NativeType.Field field : type.fields()) {
      if (!field.isHidden()) {
        members.put(field.key(), Member.of(field, shift));
      }
    }
  }

  boolean has(@Nullable Object key) {
    return members.containsKey(key);
  }

  Member member(@Nullable Object key) {
    Member member = members.get(key);
    if (member == null) {
      throw unknownField(type.name(), members.keySet(), key);
    }
    return member;
  }

  /** What {@code (:key handle)} calls at each place in the user's code. Null for an unknown key. */
  @Nullable ILookupThunk thunk(Keyword key) {
    return has(key)
        ? thunks.computeIfAbsent(
            key,
            _ ->
                (ILookupThunk)
                    HiddenClasses.copyOf(FieldThunk.class, new FieldThunk.Of(this, member(key))))
        : null;
  }

  @Override
  public Object data(NativeHandle within, long address) {
    if (type.heading().kind().isCollection()) {
      return new StdCollection(type, within, address).data();
    }
    boolean union = type.heading().kind() == NativeType.Struct.Kind.UNTAGGED;
    IPersistentMap map = Data.map();
    for (Map.Entry<Keyword, Member> entry : members.entrySet()) {
      Member member = entry.getValue();
      Object value;
      if (union && !isFlat(member.pointee().type())) {
        // It may not be the member in use, so no pointer in it is followed.
        value = member.part(within, address);
      } else if (type.isData() && member.pointee().accessor() instanceof PointerAccessor pointer) {
        value = pointer.asReturned(within, address + member.offset());
      } else {
        value = member.data(within, address);
      }
      map = map.assoc(entry.getKey(), value);
    }
    Symbol factory = type.heading().factory();
    return factory != null && within.struct == this
        ? RT.var(factory.getNamespace(), factory.getName()).invoke(map)
        : map;
  }

  @Override
  public void put(@Nullable Object value, long address, StagedWrite edit) {
    if (value instanceof NativeHandle other && type.equals(other.pointee.type())) {
      edit.copy(other, address, type.size());
      return;
    }
    if (type.heading().kind().isCollection()) {
      throw new ConversionException(
          "read-only", "is a " + type.name() + ", which only its own functions can change");
    }
    if (!(value instanceof Map<?, ?> fields)) {
      throw ConversionException.mismatch(
          value, Symbol.intern(null, type.name()), "a map with fields of " + type.name());
    }
    if (type.heading().kind() == NativeType.Struct.Kind.UNTAGGED) {
      requireApart(fields);
    }
    for (Map.Entry<?, ?> field : fields.entrySet()) {
      Member member = member(field.getKey());
      try {
        member.put(field.getValue(), address, edit);
      } catch (ConversionException invalid) {
        throw invalid.at(field.getKey());
      }
    }
  }

  @Override
  public void putDefaults(long address, StagedWrite edit) {
    if (type.fields().stream().anyMatch(field -> field.key().equals(NativeType.Field.ALLOCATOR))) {
      throw new ConversionException(
          "opaque-handle",
          "is a " + type.name() + ", which holds an allocator. Only a Zig function can make one");
    }
    if (type.heading().kind() != NativeType.Struct.Kind.UNTAGGED) {
      for (Member member : members.values()) {
        member.pointee().accessor().putDefaults(address + member.offset(), edit);
      }
      for (Map.Entry<?, ?> field : Data.entries(type.heading().defaults())) {
        member(field.getKey()).put(field.getValue(), address, edit);
      }
    }
  }

  /** A map has no order, so nothing would say which of two members in one place should win. */
  private void requireApart(Map<?, ?> given) {
    List<NativeType.Field> fields =
        type.fields().stream()
            .filter(field -> given.containsKey(field.key()))
            .sorted(Comparator.comparingLong(NativeType.Field::bitOffset))
            .toList();
    for (int i = 1; i < fields.size(); i++) {
      NativeType.Field first = fields.get(i - 1);
      long bits = first.bitWidth() == 0 ? first.type().size() * Byte.SIZE : first.bitWidth();
      if (fields.get(i).bitOffset() < first.bitOffset() + bits) {
        throw new ConversionException(
            "type-mismatch",
            "has both %s and %s, which are members of one union"
                .formatted(first.key(), fields.get(i).key()));
      }
    }
  }

  static ConversionException unknownField(
      String type, Collection<Keyword> keys, @Nullable Object key) {
    List<String> names = keys.stream().map(Keyword::toString).toList();
    String given = String.valueOf(ConversionException.brief(key));
    String nearest = names.isEmpty() ? "" : ". The nearest is " + Suggestions.nearest(given, names);
    return new ConversionException(
            "unknown-field", "names the field %s, which %s lacks%s".formatted(given, type, nearest))
        .with("type", Symbol.intern(null, type))
        .with("field", ConversionException.brief(key));
  }

  /** Whether reading it follows no pointer. */
  private static boolean isFlat(NativeType type) {
    return switch (type) {
      case NativeType.Array array -> isFlat(array.element());
      case NativeType.Struct struct ->
          struct.fields().stream()
              .allMatch(f -> !(f.type() instanceof NativeType.Pointer) && isFlat(f.type()));
      default -> type instanceof NativeType.Numeric || type instanceof NativeType.Pointer;
    };
  }
}
