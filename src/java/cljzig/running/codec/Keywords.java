package cljzig.running.codec;

import clojure.lang.Keyword;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds a keyword's position among a few, by its cached hash and its identity. */
@SuppressWarnings("ArrayRecordComponent") // Never compared; a record, so that the JIT trusts it.
record Keywords(List<Keyword> all, @Nullable Keyword[] table, int[] positions) {
  static Keywords of(List<Keyword> all) {
    int size = Integer.highestOneBit(all.size()) * 4;
    Keywords keywords = new Keywords(all, new Keyword[size], new int[size]);
    for (int i = 0; i < all.size(); i++) {
      int slot = keywords.slotOf(all.get(i));
      keywords.table[slot] = all.get(i);
      keywords.positions[slot] = i + 1;
    }
    return keywords;
  }

  /** Minus one for anything that is not among them. */
  int indexOf(@Nullable Object value) {
    return value instanceof Keyword keyword ? positions[slotOf(keyword)] - 1 : -1;
  }

  @SuppressWarnings("ReferenceEquality")
  private int slotOf(Keyword keyword) {
    int slot = keyword.hasheq() & (table.length - 1);
    while (table[slot] != keyword && table[slot] != null) {
      slot = (slot + 1) & (table.length - 1);
    }
    return slot;
  }
}
