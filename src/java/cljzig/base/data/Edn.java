package cljzig.base.data;

import clojure.lang.ISeq;
import java.util.Collection;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Prints data as the same text, whatever the settings of Clojure's printer. */
public final class Edn {
  private Edn() {}

  public static String print(@Nullable Object value) {
    return switch (value) {
      case null -> "nil";
      case String text -> quote(text);
      case Pattern pattern -> "#" + quote(pattern.pattern());
      case Double number when number.isNaN() -> "##NaN";
      case Double number when number.isInfinite() -> number > 0 ? "##Inf" : "##-Inf";
      case Map<?, ?> map -> {
        StringJoiner entries = new StringJoiner(" ", "{", "}");
        map.forEach((key, entry) -> entries.add(print(key)).add(print(entry)));
        yield entries.toString();
      }
      case Collection<?> items -> {
        StringJoiner all =
            items instanceof ISeq
                ? new StringJoiner(" ", "(", ")")
                : new StringJoiner(" ", "[", "]");
        items.forEach(item -> all.add(print(item)));
        yield all.toString();
      }
      default -> value.toString();
    };
  }

  /** A checkout may change the line endings of a file, so none is in a string as itself. */
  public static String quote(String text) {
    return '"'
        + text.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n").replace("\r", "\\r")
        + '"';
  }
}
