package cljzig.model.type;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Parses a type form, checking its shape alone. */
public final class TypeForms {
  /** How deep a type may nest, counting compound forms and declared types alike. */
  public static final int MAX_DEPTH = 128;

  /** Says what a symbol in a type's position stands for. */
  public interface Aliases {
    /** The form that replaces {@code name}, or null if it is no alias. */
    @Nullable Object expand(Symbol name);
  }

  /** The keywords that are no scalar. */
  static final Map<String, Type> BUILTINS =
      Map.ofEntries(
          Map.entry("string", new Type.Slice(Scalar.U8, true, Type.View.STRING)),
          Map.entry("clj-zig/buffer", new Type.Slice(Scalar.U8, false, Type.View.STRING)),
          Map.entry("c-string", new Type.CString(false)),
          Map.entry("arena", Type.Supplied.ARENA),
          Map.entry("caller-arena", Type.Supplied.CALLER_ARENA),
          Map.entry("allocator", Type.Supplied.ALLOCATOR),
          Map.entry("io", Type.Supplied.IO),
          Map.entry("clj-zig/region", Type.Supplied.REGION),
          Map.entry("clj-zig/borrowing-region", Type.Supplied.BORROWING_REGION),
          Map.entry("reader", Type.Channel.READER),
          Map.entry("writer", Type.Channel.WRITER));

  private final @Nullable Aliases aliases;

  private TypeForms(@Nullable Aliases aliases) {
    this.aliases = aliases;
  }

  public static TypeForm parse(@Nullable Object form) {
    return parse(form, null);
  }

  public static TypeForm parse(@Nullable Object form, @Nullable Aliases aliases) {
    return new TypeForms(aliases).type(form, 0);
  }

  /** Whether callers pass an argument for a parameter of this form. */
  public static boolean takesArgument(@Nullable Object form) {
    return form instanceof Keyword keyword
        ? !(BUILTINS.get(keyword.sym.toString()) instanceof Type.Supplied supplied)
            || supplied == Type.Supplied.CALLER_ARENA
        : !(form instanceof IPersistentVector v && Keyword.intern("out").equals(v.nth(0, null)));
  }

  public static boolean isRegion(@Nullable Object form) {
    return form instanceof Keyword keyword
        && BUILTINS.get(keyword.sym.toString()) instanceof Type.Supplied supplied
        && supplied.isRegion();
  }

  public static ExceptionInfo tooDeep() {
    return Failure.of(
            "too-deep", "A type may nest " + MAX_DEPTH + " levels deep, and this one nests deeper.")
        .with("limit", (long) MAX_DEPTH)
        .build();
  }

  private TypeForm type(@Nullable Object form, int depth) {
    if (depth > MAX_DEPTH) {
      throw tooDeep();
    }
    if (form instanceof Keyword keyword) {
      return keyword(keyword);
    }
    if (form instanceof Symbol name) {
      Object replacement = aliases == null ? null : aliases.expand(name);
      return replacement == null ? new TypeForm.Named(name) : type(replacement, depth + 1);
    }
    if (form instanceof IPersistentVector vector) {
      return compound(vector, depth + 1);
    }
    throw refusal(
            "unknown-type",
            form,
            "A type is a keyword, a symbol or a vector, not " + Data.describe(form) + ".")
        .with("found", Data.classOf(form))
        .build();
  }

  private static TypeForm keyword(Keyword keyword) {
    String name = keyword.sym.toString();
    if (BUILTINS.containsKey(name)) {
      return new TypeForm.Builtin(name);
    }
    Scalar scalar = Scalar.named(name);
    if (scalar == null) {
      throw refusal(
              "unknown-scalar",
              keyword,
              keyword + " is not a type. Scalars are named as in Zig: :i64, :u8, :f32, :c-int.")
          .build();
    }
    return new TypeForm.OfScalar(scalar);
  }

  private TypeForm compound(IPersistentVector form, int depth) {
    int count = form.count();
    String head = form.nth(0, null) instanceof Keyword keyword ? keyword.sym.toString() : "";
    Object second = form.nth(1, null);
    Object last = form.peek();
    return switch (head) {
      case "handle" -> {
        boolean constant = Keyword.intern("const").equals(second);
        require(count == (constant ? 3 : 2), form, "[:handle T] or [:handle :const T]");
        TypeForm target = last instanceof Symbol ? parse(last) : type(last, depth);
        yield constant
            ? new TypeForm.Indirect(head, true, target)
            : new TypeForm.Wrapper(head, target);
      }
      case "slice", "ptr", "manyptr" -> {
        boolean qualified = Keyword.intern("const").equals(second);
        require(
            count == (qualified ? 3 : 2), form, "[:" + head + " T] or [:" + head + " :const T]");
        yield new TypeForm.Indirect(head, qualified, type(last, depth));
      }
      case "owned" -> owned(form, depth);
      case "optional", "nilable", "borrowed", "bytes", "primitive-array", "segment", "out" -> {
        require(count == 2, form, "[:" + head + " T]");
        yield new TypeForm.Wrapper(head, type(last, depth));
      }
      case "array", "vector" -> {
        long length = second instanceof Long || second instanceof Integer ? asLong(second) : -1;
        require(
            count == 3 && length >= 0 && length <= Integer.MAX_VALUE,
            form,
            "[:" + head + " n T], where n is a literal length");
        yield new TypeForm.Array(head, (int) length, type(last, depth));
      }
      case "length-of" -> {
        require(
            count == 3 && second instanceof Long n && n > 0 && n <= Integer.MAX_VALUE,
            form,
            "[:length-of n T], where n is a parameter's position, from 1");
        yield new TypeForm.Length(RT.intCast(second), type(last, depth));
      }
      case "tuple" -> {
        require(count > 1, form, "[:tuple T ...]");
        yield new TypeForm.Tuple(types(Data.items(form).subList(1, count), depth));
      }
      case "error-union" -> {
        require(count == 3, form, "[:error-union E T]");
        yield new TypeForm.ErrorUnion(errorSet(form), type(last, depth));
      }
      case "stream" -> {
        require(
            count == 4
                && form.nth(2) instanceof Symbol of
                && of.getName().equals("of")
                && last instanceof Symbol,
            form,
            "[:stream T of Iterator]");
        yield new TypeForm.Stream(type(second, depth), (Symbol) last);
      }
      case "fn", "c-fn" -> {
        require(
            count == 3 && second instanceof IPersistentVector, form, "[:" + head + " [T ...] R]");
        yield new TypeForm.Function(head, types(Data.items(second), depth), type(last, depth));
      }
      default ->
          throw refusal(
                  "malformed-compound",
                  form,
                  "A compound type starts with a keyword such as :slice, :array or :owned, not with"
                      + " "
                      + Data.describe(form.nth(0, null))
                      + ".")
              .build();
    };
  }

  private List<TypeForm> types(List<Object> forms, int depth) {
    List<TypeForm> types = new ArrayList<>();
    for (Object form : forms) {
      types.add(type(form, depth));
    }
    return types;
  }

  private TypeForm owned(IPersistentVector form, int depth) {
    if (form.count() == 3
        && form.peek() instanceof Map<?, ?> options
        && options.size() == 1
        && Data.get(options, "free") instanceof String function
        && !function.isBlank()) {
      return new TypeForm.Released(type(form.nth(1), depth), function);
    }
    require(form.count() == 2, form, "[:owned T] or [:owned T {:free \"function\"}]");
    return new TypeForm.Wrapper("owned", type(form.peek(), depth));
  }

  private static long asLong(Object number) {
    return ((Number) number).longValue();
  }

  private static Symbol errorSet(IPersistentVector form) {
    if (form.nth(1) instanceof Symbol errors) {
      return errors;
    }
    throw refusal(
            "malformed-error-set",
            form,
            "An error set is a symbol such as anyerror, not " + Data.describe(form.nth(1)) + ".")
        .with("error-set", form.nth(1))
        .build();
  }

  private static void require(boolean wellFormed, Object form, String shape) {
    if (!wellFormed) {
      throw refusal("malformed-compound", form, "This type is written " + shape + ".").build();
    }
  }

  private static Failure refusal(String code, @Nullable Object form, String message) {
    return Failure.of(code, message).with("clj-zig/type-form", form);
  }
}
