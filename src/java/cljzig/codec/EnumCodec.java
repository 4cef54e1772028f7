package cljzig.codec;

import cljzig.contract.Data;
import cljzig.contract.Type;
import cljzig.contract.TypeDeclaration.Member;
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
    Symbol name, Scalars.IntegerCodec backing, long[] values, Keyword[] keywords, Keywords index)
    implements WordCodec {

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
        Keywords.of(List.of(keywords)));
  }

  @Override
  public long encode(@Nullable Object value) {
    int position = index.indexOf(value);
    if (position < 0) {
      throw unknown(name, index, value);
    }
    return values[position];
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

  static Misfit unknown(Symbol name, Keywords index, @Nullable Object value) {
    return new Misfit(
            "unknown-enum-member",
            "is "
                + Data.describe(value)
                + ", which is not a member of "
                + name
                + " "
                + Data.vectorOf(index.all()))
        .with("type", name)
        .with("member", Misfit.brief(value));
  }
}
