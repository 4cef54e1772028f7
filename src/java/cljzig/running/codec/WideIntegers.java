package cljzig.running.codec;

import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration.Member;
import cljzig.model.type.Types;
import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import clojure.lang.Keyword;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An integer of more than 64 bits, or an enum that is backed by one.
 *
 * @param words where it lies, the lowest first
 * @param members null unless it is an enum
 */
public record WideIntegers(Scalar type, List<Bits> words, @Nullable Members members)
    implements Reader, Writer {

  public record Members(Type.Enumeration type, Keywords keywords, List<BigInteger> values) {
    static Members of(Type.Enumeration type) {
      List<Keyword> keywords = new ArrayList<>();
      List<BigInteger> values = new ArrayList<>();
      for (Member member : type.members()) {
        keywords.add(Keyword.intern(member.name()));
        values.add(member.value());
      }
      return new Members(type, Keywords.of(keywords), values);
    }

    BigInteger encode(@Nullable Object keyword) {
      if (keyword instanceof Number && type.declaration().isOpen()) {
        return Scalars.exact(type.backing(), keyword);
      }
      int position = keywords.indexOf(keyword);
      if (position < 0) {
        throw EnumCodec.unknown(type.declaration().name(), keywords, keyword);
      }
      return values.get(position);
    }

    Object decode(BigInteger value) {
      int position = values.indexOf(value);
      return position < 0 ? value : keywords.all().get(position);
    }
  }

  public static boolean isOne(Type type) {
    Scalar scalar = Types.scalarOf(type);
    return scalar != null && scalar.isWide();
  }

  /** {@code offset} and {@code width} are in bits. */
  public static WideIntegers of(Type type, long offset, int width) {
    List<Bits> words = new ArrayList<>();
    for (int done = 0; done < width; done += Long.SIZE) {
      words.add(Bits.at(offset + done, Math.min(Long.SIZE, width - done)));
    }
    return new WideIntegers(
        Objects.requireNonNull(Types.scalarOf(type)),
        List.copyOf(words),
        type instanceof Type.Enumeration enumeration ? Members.of(enumeration) : null);
  }

  @Override
  public Object read(long address, int depth) {
    // The bits above the type's width may hold anything.
    int last = (type.bits() - 1) / Long.SIZE;
    int unused = -type.bits() & (Long.SIZE - 1);
    long top = words.get(last).get(address) << unused;
    BigInteger n =
        type.isSigned() ? BigInteger.valueOf(top >> unused) : Scalars.unsigned(top >>> unused);
    for (int i = last - 1; i >= 0; i--) {
      n = n.shiftLeft(Long.SIZE).or(Scalars.unsigned(words.get(i).get(address)));
    }
    return members == null ? n : members.decode(n);
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    BigInteger n = members == null ? Scalars.exact(type, value) : members.encode(value);
    for (int i = 0; i < words.size(); i++) {
      words.get(i).set(address, n.shiftRight(i * Long.SIZE).longValue());
    }
  }
}
