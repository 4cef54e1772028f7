package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.running.memory.Bits;
import cljzig.running.memory.CallMemory;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes {@code [:tag payload]}, or {@code [:tag]}, as a union. */
record UnionWriter(Symbol name, Keywords tags, List<Member> members, long offset)
    implements Writer {
  /** {@code payload} is null for a {@code :void} member. */
  record Member(Keyword tag, String type, @Nullable Writer payload) {}

  static UnionWriter of(Symbol name, List<Member> members, long offset) {
    List<Keyword> tags = new ArrayList<>();
    for (Member member : members) {
      tags.add(member.tag());
    }
    return new UnionWriter(name, Keywords.of(tags), List.copyOf(members), offset);
  }

  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    if (!(value instanceof IPersistentVector vector)) {
      throw named(ConversionException.mismatch(value, name, "a vector of a tag and its payload"));
    }
    int tag = tags.indexOf(vector.nth(0, null));
    if (tag < 0) {
      throw named(
          new ConversionException(
                  "unknown-union-member",
                  "has a tag that is not a member: " + Data.describe(vector.nth(0, null)))
              .with("member", ConversionException.brief(vector.nth(0, null))));
    }
    Member member = members.get(tag);
    Writer payload = member.payload();
    if (vector.count() != (payload == null ? 1 : 2)) {
      throw named(
          new ConversionException(
                  "type-mismatch",
                  "must be " + shape(member) + ", but has the length " + vector.count())
              .with("expected", name)
              .with("actual", vector.getClass()));
    }
    Bits.TAG.set(address, tag);
    try {
      if (payload != null) {
        payload.write(vector.nth(1), address + offset, memory);
      }
    } catch (ConversionException invalid) {
      throw named(invalid).at(member.tag());
    }
  }

  /** Only the innermost union is named. */
  private ConversionException named(ConversionException invalid) {
    if (invalid.has("union")) {
      return invalid;
    }
    List<String> shapes = members.stream().map(UnionWriter::shape).toList();
    return invalid
        .with("union", name)
        .with("members", Data.vectorOf(tags.all()))
        .adding("The union " + name + " is one of " + String.join(", ", shapes));
  }

  private static String shape(Member member) {
    return "[" + member.tag() + (member.payload() == null ? "" : " " + member.type()) + "]";
  }
}
