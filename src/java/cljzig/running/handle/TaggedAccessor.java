package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A tagged union, as {@code [:member payload]}. */
final class TaggedAccessor implements Accessor {
  private final String name;
  private final Member tag;
  private final Map<Keyword, Member> members = new LinkedHashMap<>();

  TaggedAccessor(NativeType.Struct type) {
    name = type.name();
    tag = Member.of(type.fields().getFirst(), 0);
    for (NativeType.Field field : type.fields().subList(1, type.fields().size())) {
      members.put(field.key(), Member.of(field, 0));
    }
  }

  boolean has(@Nullable Object key) {
    return members.containsKey(key);
  }

  /** Null if another member is in use. */
  @Nullable Member inUse(NativeHandle within, @Nullable Object key) {
    Member member = member(key);
    return Objects.equals(key, tag.get(within, within.address)) && !isVoid(member) ? member : null;
  }

  @Override
  public Object data(NativeHandle within, long address) {
    Object key = tag.get(within, address);
    Member member = members.get(key);
    if (member == null) {
      throw new ConversionException(
          "unknown-union-member", "has the tag " + key + ", which no member has");
    }
    return isVoid(member) ? Data.vector(key) : Data.vector(key, member.data(within, address));
  }

  @Override
  public void put(@Nullable Object value, long address, StagedWrite edit) {
    if (!(value instanceof IPersistentVector pair)
        || pair.count() == 0
        || pair.count() != (isVoid(member(pair.nth(0))) ? 1 : 2)) {
      throw ConversionException.mismatch(
          value, Symbol.intern(null, name), "[:member payload], or [:member] for a :void one");
    }
    Member member = member(pair.nth(0));
    tag.put(pair.nth(0), address, edit);
    if (!isVoid(member)) {
      try {
        edit.reset(member.pointee(), address + member.offset());
        member.put(pair.nth(1), address, edit);
      } catch (ConversionException invalid) {
        throw invalid.at(pair.nth(0));
      }
    }
  }

  private Member member(@Nullable Object key) {
    Member member = members.get(key);
    if (member == null) {
      throw StructAccessor.unknownField(name, members.keySet(), key);
    }
    return member;
  }

  private static boolean isVoid(Member member) {
    return member.pointee().type().equals(NativeType.Opaque.VOID);
  }
}
