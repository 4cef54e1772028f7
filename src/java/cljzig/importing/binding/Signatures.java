package cljzig.importing.binding;

import static cljzig.importing.binding.TypeMapper.form;

import cljzig.base.data.Data;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Primitive;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The steps that an imported and an inferred signature have in common. */
final class Signatures {
  static final Keyword REGION = Data.keyword("clj-zig/region");
  static final Keyword BORROWING_REGION = Data.keyword("clj-zig/borrowing-region");

  private Signatures() {}

  static void requireCallable(ZigType.Function function) {
    List<ZigType> parameters = function.parameters();
    if (function.convention() == ZigType.Convention.VARARGS) {
      throw UnbindableException.of("takes C varargs");
    }
    if (parameters.contains(Primitive.TYPE) || function.result().equals(Primitive.TYPE)) {
      throw UnbindableException.of("is generic");
    }
    if (parameters.contains(Primitive.ANYTYPE)) {
      throw UnbindableException.of("takes anytype");
    }
    if (function.convention() == ZigType.Convention.GENERIC) {
      throw UnbindableException.of("is generic: it takes a comptime parameter");
    }
  }

  /** Puts a verb before the refusal of a type, which only names it. */
  static <T> T saying(String verb, Supplier<T> form) {
    try {
      return form.get();
    } catch (UnbindableException refusal) {
      throw refusal.after(verb + " ");
    }
  }

  /** Applies {@code mark} to a result, inside its error union if it has one. */
  static Object marked(Object result, UnaryOperator<Object> mark) {
    return is(result, "error-union")
        ? ((IPersistentVector) result).assocN(2, mark.apply(((IPersistentVector) result).peek()))
        : mark.apply(result);
  }

  /** Nothing of the result is freed. A pointer and a C string are so already. */
  static Object borrowed(Object result) {
    boolean already =
        is(result, "ptr") || is(result, "optional") || present(result).equals(TypeMapper.C_STRING);
    return already ? result : form("borrowed", result);
  }

  /** Every buffer of the result is freed. Only a slice and a C string have to say so. */
  static Object owned(Object result) {
    Object present = present(result);
    boolean says =
        is(present, "slice")
            || present.equals(TypeMapper.C_STRING)
            || (present.equals(TypeMapper.STRING) && !present.equals(result));
    return says ? form("owned", result) : result;
  }

  /** {@code region} is null for a function that has none. */
  static IPersistentVector of(
      List<String> names, List<Object> parameters, Object result, @Nullable Keyword region) {
    List<Object> signature = new ArrayList<>();
    for (int i = 0; i < names.size(); i++) {
      signature.add(Symbol.intern(null, names.get(i)));
      signature.add(parameters.get(i));
    }
    if (region != null) {
      signature.addAll(List.of(Symbol.intern("_"), region));
    }
    signature.add(Data.keyword("ret"));
    signature.add(result);
    return Data.vectorOf(signature);
  }

  /** A handle may keep what is allocated, so that is not the call's. */
  static Object lasting(Object parameter) {
    return parameter.equals(Data.keyword("arena")) ? Data.keyword("allocator") : parameter;
  }

  static boolean is(Object form, String kind) {
    return form instanceof IPersistentVector vector
        && Data.keyword(kind).equals(vector.nth(0, null));
  }

  static boolean saysWhoFrees(@Nullable Object form) {
    return mentions(form, "owned", "borrowed");
  }

  /** Whether it is of one of those kinds, or has such a form in it. */
  static boolean mentions(@Nullable Object form, String... kinds) {
    return form instanceof IPersistentVector vector
        && (Arrays.stream(kinds).anyMatch(kind -> is(vector, kind))
            || Data.items(vector).stream().anyMatch(item -> mentions(item, kinds)));
  }

  /** Whether the form is a slice, under whatever wraps it. */
  static boolean isSlice(@Nullable Object form) {
    return mentions(form, "slice");
  }

  private static Object present(Object form) {
    return is(form, "nilable") ? ((IPersistentVector) form).peek() : form;
  }
}
