package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import cljzig.running.memory.Bits;
import cljzig.running.memory.Memory;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.PersistentHashSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Copies one of the containers of Zig's {@code std} into a vector, a map or a set. */
@SuppressWarnings("FutureReturnValueIgnored") // A handle is a future only to deref.
record StdCollection(NativeType.Struct type, NativeHandle within, long address) {
  /** Before a hash map's metadata: the addresses of its values and its keys, and its capacity. */
  private static final int HEADER = 3 * Long.BYTES;

  private static final int USED = 0x80;

  Object data() {
    return switch (type.heading().kind()) {
      case LIST -> Data.vectorOf(slice("items", 0, count(word("items", 1))));
      case DEQUE -> deque();
      case HASH_MAP -> hashMap();
      case MANAGED -> inner("unmanaged").data();
      case COLUMNS -> rows();
      case ORDERED_MAP -> inner("entries").orderedMap();
      case STRUCT, UNTAGGED, TAGGED -> throw new IllegalStateException(type + " is no container");
    };
  }

  private Object deque() {
    long head = word("head", 0);
    long length = count(word("len", 0));
    long beforeEnd = Math.min(length, count(word("buffer", 1) - head));
    List<@Nullable Object> items = slice("buffer", head, beforeEnd);
    items.addAll(slice("buffer", 0, length - beforeEnd));
    return Data.vectorOf(items);
  }

  private Object hashMap() {
    long metadata = word("metadata", 0);
    List<@Nullable Object> keys = new ArrayList<>();
    List<@Nullable Object> values = new ArrayList<>();
    if (metadata != 0) {
      long header = requireAddress(metadata) - HEADER;
      long capacity = Bits.at(0, Integer.SIZE).get(header + 2 * Long.BYTES);
      Member key = memberOf(column("key"));
      Member value = memberOf(column("value"));
      for (long i = 0; i < capacity; i++) {
        if ((Bits.BYTE.get(metadata + i) & USED) != 0) {
          keys.add(element(key, Memory.word(header + Long.BYTES), i));
          values.add(element(value, Memory.word(header), i));
        }
      }
    }
    return associated(keys, values);
  }

  private Object orderedMap() {
    return associated(cells(column("key")), cells(column("value")));
  }

  private Object rows() {
    IPersistentMap[] rows = new IPersistentMap[(int) count(word("len", 0))];
    Arrays.fill(rows, Data.map());
    for (NativeType.Field column : type.fields()) {
      if (column.isHidden()) {
        Keyword key = Keyword.intern(null, column.key().getName());
        List<@Nullable Object> cells = cells(column);
        Arrays.setAll(rows, i -> rows[i].assoc(key, cells.get(i)));
      }
    }
    return Data.vectorOf(List.of(rows));
  }

  /** A map whose values are void is a set. */
  private Object associated(List<@Nullable Object> keys, List<@Nullable Object> values) {
    if (column("value").type().equals(NativeType.Opaque.VOID)) {
      return PersistentHashSet.create(keys);
    }
    IPersistentMap map = Data.map();
    for (int i = 0; i < keys.size(); i++) {
      map = map.assoc(keys.get(i), values.get(i));
    }
    return map;
  }

  private List<@Nullable Object> cells(NativeType.Field column) {
    long start = word("bytes", 0) + column.bitOffset() / Byte.SIZE * word("capacity", 0);
    return elements(memberOf(column), start, 0, count(word("len", 0)));
  }

  private List<@Nullable Object> slice(String name, long first, long count) {
    if (!(field(Data.keyword(name)).type() instanceof NativeType.Slice slice)) {
      throw new Accessor.Unreadable(type.name()).refusal();
    }
    return elements(Member.of(Pointee.of(slice.element(), false)), word(name, 0), first, count);
  }

  private List<@Nullable Object> elements(Member member, long start, long first, long count) {
    List<@Nullable Object> items = new ArrayList<>();
    for (long i = 0; i < count; i++) {
      items.add(element(member, requireAddress(start), first + i));
    }
    return items;
  }

  private @Nullable Object element(Member member, long start, long index) {
    NativeType element = member.pointee().type();
    return element.equals(NativeType.Opaque.VOID)
        ? null
        : member.data(within, start + index * element.size());
  }

  private StdCollection inner(String name) {
    NativeType.Field field = field(Data.keyword(name));
    if (!(field.type() instanceof NativeType.Struct struct)
        || !struct.heading().kind().isCollection()) {
      throw new Accessor.Unreadable(type.name()).refusal();
    }
    return new StdCollection(struct, within, address + field.bitOffset() / Byte.SIZE);
  }

  private static Member memberOf(NativeType.Field column) {
    return Member.of(Pointee.of(column.type(), false));
  }

  private long word(String name, int index) {
    long offset = field(Data.keyword(name)).bitOffset() / Byte.SIZE;
    return Memory.word(address + offset + (long) index * Long.BYTES);
  }

  private NativeType.Field column(String name) {
    return field(Keyword.intern(NativeType.Field.COLUMN, name));
  }

  private NativeType.Field field(Keyword key) {
    return type.fields().stream()
        .filter(field -> field.key().equals(key))
        .findFirst()
        .orElseThrow(() -> new Accessor.Unreadable(type.name()).refusal());
  }

  private long count(long count) {
    if (count < 0 || count > Memory.MAX_LENGTH) {
      throw undefined();
    }
    return count;
  }

  private long requireAddress(long pointer) {
    if (pointer <= 0) {
      throw undefined();
    }
    return pointer;
  }

  private ConversionException undefined() {
    return new ConversionException(
        "corrupt-native-length", "has a " + type.name() + " that is undefined");
  }
}
