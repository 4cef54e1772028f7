package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.base.data.Suggestions;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration.Member;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** An enum as keywords. {@code values} is sorted, and {@code keywords} is in the same order. */
@SuppressWarnings("ArrayRecordComponent") // Never compared; a record, so that the JIT trusts it.
record EnumCodec(
    Symbol name,
    Scalars.IntegerCodec backing,
    long[] values,
    Keyword[] keywords,
    Keywords index,
    boolean open)
    implements WordCodec {
  private static final int MOST_LISTED = 40;

  static EnumCodec of(Type.Enumeration type) {
    Map<Long, Keyword> sorted = new TreeMap<>();
    for (Member member : type.members()) {
      sorted.put(member.value().longValue(), Keyword.intern(member.name()));
    }
    long[] values = new long[sorted.size()];
    int count = 0;
    for (long value : sorted.keySet()) {
      values[count++] = value;
    }
    Keyword[] keywords = sorted.values().toArray(new Keyword[0]);
    return new EnumCodec(
        type.declaration().name(),
        Scalars.IntegerCodec.of(type.backing()),
        values,
        keywords,
        Keywords.of(List.of(keywords)),
        type.declaration().isOpen());
  }

  @Override
  public long encode(@Nullable Object value) {
    int position = index.indexOf(value);
    return position < 0 ? unlisted(value) : values[position];
  }

  private long unlisted(@Nullable Object value) {
    if (open && value instanceof Number) {
      return backing.encode(value);
    }
    throw unknown(name, index, value);
  }

  /** A value that no member has comes back as the number. */
  @Override
  public Object decode(long bits) {
    long value = backing.extend(bits);
    if (value >= 0 && value < values.length && values[(int) value] == value) {
      return keywords[(int) value];
    }
    int position = Arrays.binarySearch(values, value);
    return position >= 0 ? keywords[position] : backing.decode(bits);
  }

  static ConversionException unknown(Symbol name, Keywords index, @Nullable Object value) {
    List<String> members = index.all().stream().map(Keyword::toString).toList();
    String listed =
        members.size() <= MOST_LISTED
            ? Data.vectorOf(index.all()).toString()
            : "(of its %d, the nearest is %s)"
                .formatted(
                    members.size(),
                    Suggestions.nearest(String.valueOf(ConversionException.brief(value)), members));
    return new ConversionException(
            "unknown-enum-member",
            "is " + Data.describe(value) + ", which is not a member of " + name + " " + listed)
        .with("type", name)
        .with("member", ConversionException.brief(value));
  }
}
