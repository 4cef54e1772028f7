package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.importing.reflect.AnswerParser;
import cljzig.importing.reflect.ZigType;
import cljzig.model.type.Scalar;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.ISeq;
import clojure.lang.Keyword;
import clojure.lang.RT;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Constants and defaults, as a function would have returned them. */
final class ConstantValues {
  /** As in {@code reflect.zig}, so that a default which is no longer can only be undefined. */
  private static final int MAX_ITEMS = 1 << 12;

  private ConstantValues() {}

  /** From the spelling of {@code reflect.zig}. */
  static @Nullable Object of(@Nullable Object spelled) {
    if (spelled instanceof String) {
      return text(spelled);
    }
    if (spelled instanceof IPersistentVector) {
      List<@Nullable Object> items = new ArrayList<>();
      Data.items(spelled).forEach(item -> items.add(of(item)));
      return Data.vectorOf(items);
    }
    if (spelled instanceof IPersistentMap) {
      IPersistentMap map = Data.map();
      List<Map.Entry<?, ?>> fields = Data.entries(spelled);
      List<String> keys =
          ClojureNames.ofMembers(fields.stream().map(f -> AnswerParser.text(f.getKey())).toList());
      for (int i = 0; i < keys.size(); i++) {
        map = map.assoc(Keyword.intern(null, keys.get(i)), of(fields.get(i).getValue()));
      }
      return map;
    }
    return spelled instanceof ISeq tagged ? tagged(tagged) : spelled;
  }

  /** What may stand for {@code undefined} in numbers or an array of them; null for other types. */
  static @Nullable Object blank(ZigType type) {
    if (type instanceof ZigType.Array array && array.length() <= MAX_ITEMS) {
      Object element = array.element() instanceof ZigType.Primitive ? blank(array.element()) : null;
      return element == null
          ? null
          : Data.vectorOf(Collections.nCopies((int) array.length(), element));
    }
    Scalar scalar = type instanceof ZigType.Primitive(String name) ? Scalar.ofZig(name) : null;
    return scalar == null ? null : scalar == Scalar.BOOL ? (Object) false : (Object) 0L;
  }

  private static Object tagged(ISeq form) {
    return switch (((Keyword) form.first()).getName()) {
      case "float" -> Double.longBitsToDouble(RT.longCast(RT.second(form)));
      case "member" -> key(RT.second(form));
      default ->
          RT.count(form) == 2
              ? Data.vector(key(RT.second(form)))
              : Data.vector(key(RT.second(form)), of(RT.third(form)));
    };
  }

  /** Bytes that are not UTF-8 are numbers. */
  private static Object text(Object spelled) {
    String text = AnswerParser.text(spelled);
    byte[] bytes = AnswerParser.bytes(spelled);
    return Arrays.equals(text.getBytes(StandardCharsets.UTF_8), bytes)
        ? text
        : Data.vectorOf(spelled.toString().chars().mapToObj(c -> (long) c).toList());
  }

  private static Keyword key(@Nullable Object name) {
    return Keyword.intern(null, ClojureNames.ofMember(AnswerParser.text(name)));
  }
}
