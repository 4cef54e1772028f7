package cljzig.base.data;

import clojure.lang.BigInt;
import clojure.lang.IPersistentMap;
import clojure.lang.ISeq;
import clojure.lang.Keyword;
import clojure.lang.Named;
import clojure.lang.PersistentArrayMap;
import clojure.lang.PersistentVector;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reading and making Clojure data, with keywords spelled as strings. */
public final class Data {
  private static final int LONGEST_QUOTE = 40;

  private Data() {}

  public static Keyword keyword(String name) {
    return Keyword.intern(name);
  }

  public static @Nullable Object get(@Nullable Object map, String key) {
    return find(map, keyword(key), null);
  }

  /** As {@code get}, but a sorted map whose keys are of another kind lacks the key. */
  public static @Nullable Object find(
      @Nullable Object map, @Nullable Object key, @Nullable Object fallback) {
    try {
      return RT.get(map, key, fallback);
    } catch (ClassCastException _) {
      return fallback;
    }
  }

  public static boolean isSet(@Nullable Object map, String key) {
    return RT.booleanCast(get(map, key));
  }

  /** A map of alternating key names and values, less the entries whose value is null. */
  public static IPersistentMap map(@Nullable Object... entries) {
    return assoc(PersistentArrayMap.EMPTY, entries);
  }

  public static IPersistentMap assoc(IPersistentMap map, @Nullable Object... entries) {
    IPersistentMap result = map;
    for (int i = 0; i < entries.length; i += 2) {
      if (entries[i + 1] != null) {
        result = result.assoc(keyword(String.valueOf(entries[i])), entries[i + 1]);
      }
    }
    return result;
  }

  public static IPersistentMap merge(IPersistentMap base, @Nullable Object overrides) {
    IPersistentMap result = base;
    for (Map.Entry<?, ?> entry : entries(overrides)) {
      result = result.assoc(entry.getKey(), entry.getValue());
    }
    return result;
  }

  public static PersistentVector vector(@Nullable Object... items) {
    return PersistentVector.create(Arrays.asList(items));
  }

  public static PersistentVector vectorOf(List<?> items) {
    return PersistentVector.create(items);
  }

  /** The items of anything seqable. Forms may hold {@code nil}, and so may this list. */
  public static List<Object> items(@Nullable Object collection) {
    List<Object> items = new ArrayList<>();
    for (ISeq rest = RT.seq(collection); rest != null; rest = rest.next()) {
      items.add(rest.first());
    }
    return items;
  }

  public static List<Map.Entry<?, ?>> entries(@Nullable Object map) {
    return map instanceof Map<?, ?> entries ? List.copyOf(entries.entrySet()) : List.of();
  }

  /** The symbol without the namespace that syntax-quote gives it. Its metadata stays. */
  public static Symbol bare(Symbol symbol) {
    return (Symbol) Symbol.intern(null, symbol.getName()).withMeta(symbol.meta());
  }

  public static @Nullable Class<?> classOf(@Nullable Object value) {
    return value == null ? null : value.getClass();
  }

  /** Names a value in a message. Only what is small and finite is quoted. */
  public static String describe(@Nullable Object value) {
    if (value == null) {
      return "nil";
    }
    String type = value.getClass().getSimpleName();
    if (value instanceof String text) {
      return "the String \"" + shorten(text) + "\"";
    }
    boolean number = value instanceof Number && !isSlowToPrint(value);
    if (number || value instanceof Boolean || value instanceof Named) {
      return "the " + type + " " + shorten(value.toString());
    }
    return "a value of class " + value.getClass().getTypeName();
  }

  private static boolean isSlowToPrint(Object number) {
    return switch (number) {
      case BigInteger big -> big.bitLength() > Short.MAX_VALUE;
      case BigInt big -> isSlowToPrint(big.toBigInteger());
      case BigDecimal decimal -> isSlowToPrint(decimal.unscaledValue());
      default -> false;
    };
  }

  private static String shorten(String text) {
    return text.length() <= LONGEST_QUOTE ? text : text.substring(0, LONGEST_QUOTE) + "...";
  }
}
