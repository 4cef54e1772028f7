package cljzig.defining.forms;

import cljzig.base.data.Data;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A class file cannot hold a string of over 64 KB, so a macro gives such a literal in parts. */
public final class LongLiterals {
  /** A char takes up to three bytes there. */
  private static final int LONGEST = 0xffff / 3;

  private LongLiterals() {}

  /** A form of the same value. It looks into maps and vectors, and leaves calls alone. */
  public static @Nullable Object split(@Nullable Object form) {
    if (form instanceof String text && text.length() > LONGEST) {
      List<Object> call = new ArrayList<>(List.of(Symbol.intern("clojure.core", "str")));
      for (int at = 0; at < text.length(); at += LONGEST) {
        call.add(text.substring(at, Math.min(at + LONGEST, text.length())));
      }
      return RT.seq(call);
    }
    if (form instanceof IPersistentVector vector) {
      IPersistentVector result = vector;
      for (int i = 0; i < vector.count(); i++) {
        result = result.assocN(i, split(vector.nth(i)));
      }
      return result;
    }
    if (form instanceof IPersistentMap map) {
      IPersistentMap result = map;
      for (Map.Entry<?, ?> entry : Data.entries(map)) {
        result = result.assoc(entry.getKey(), split(entry.getValue()));
      }
      return result;
    }
    return form;
  }
}
