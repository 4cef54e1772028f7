package cljzig.model.signature;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.type.TypeForms;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A signature vector, split into its parts. Types stay as they were written. */
public record Signature(List<Argument> arguments, @Nullable Object result) {
  private static final Keyword RET = Keyword.intern("ret");
  private static final Symbol AMPERSAND = Symbol.intern("&");

  /**
   * One binding and its type.
   *
   * @param binding a symbol, or a destructuring map
   * @param type for a rest argument, the type of one element
   */
  public record Argument(Object binding, @Nullable Object type, boolean rest) {
    public boolean isComptime() {
      return binding instanceof Symbol symbol && Data.isSet(symbol.meta(), "comptime");
    }

    /** The type that the body sees. */
    public @Nullable Object wholeType() {
      return rest ? Data.vector(Keyword.intern("slice"), Keyword.intern("const"), type) : type;
    }

    /** Whether callers pass it. */
    public boolean isPassed() {
      return rest || TypeForms.takesArgument(type);
    }
  }

  public static Signature parse(@Nullable Object form) {
    if (!(form instanceof IPersistentVector vector)) {
      throw refusal(
              "invalid-signature",
              form,
              "A signature is a vector, not " + Data.describe(form) + ".")
          .with("found", Data.classOf(form))
          .build();
    }
    List<Object> items = Data.items(vector);
    int ret = retPosition(vector, items);
    List<Argument> arguments = new ArrayList<>();
    for (int i = 0; i < ret; i += 2) {
      boolean rest = AMPERSAND.equals(items.get(i));
      if (rest ? ret - i != 3 : i + 1 < ret && AMPERSAND.equals(items.get(i + 1))) {
        throw refusal("misplaced-rest", form, "Write & binding type, directly before :ret.")
            .build();
      }
      if (rest) {
        i++;
      } else if (i + 1 == ret) {
        throw refusal("uneven-signature", form, "Every binding needs a type after it.").build();
      }
      arguments.add(new Argument(binding(items.get(i), rest, vector), items.get(i + 1), rest));
    }
    return new Signature(arguments, items.getLast());
  }

  /** The vector that parses to this signature. */
  public IPersistentVector form() {
    List<@Nullable Object> items = new ArrayList<>();
    for (Argument argument : arguments) {
      if (argument.rest()) {
        items.add(AMPERSAND);
      }
      items.add(argument.binding());
      items.add(argument.type());
    }
    items.add(RET);
    items.add(result);
    return Data.vectorOf(items);
  }

  /** The vector as inspection shows it, where a rest argument is a slice. */
  public IPersistentVector shown() {
    List<Argument> plain = new ArrayList<>();
    for (Argument argument : arguments) {
      if (!TypeForms.isRegion(argument.type())) {
        plain.add(new Argument(argument.binding(), argument.wholeType(), false));
      }
    }
    return new Signature(plain, result).form();
  }

  /** The bindings that callers pass, as in {@code :arglists}. */
  public IPersistentVector arglist() {
    List<Object> bindings = new ArrayList<>();
    for (Argument argument : arguments) {
      if (argument.rest()) {
        bindings.add(AMPERSAND);
      }
      if (argument.isPassed()) {
        bindings.add(
            argument.binding() instanceof Symbol s ? s.withMeta(null) : argument.binding());
      }
    }
    return Data.vectorOf(bindings);
  }

  /** How many arguments callers must pass. */
  public int required() {
    return arglist().count() - (isVariadic() ? 2 : 0);
  }

  public boolean isVariadic() {
    return !arguments.isEmpty() && arguments.getLast().rest();
  }

  public Signature expand(TypeForms.Aliases aliases) {
    List<Argument> expanded = new ArrayList<>();
    for (Argument argument : arguments) {
      Object type = argument.type();
      if (argument.binding() instanceof IPersistentMap && type instanceof IPersistentMap fields) {
        for (Map.Entry<?, ?> field : Data.entries(type)) {
          fields = fields.assoc(field.getKey(), TypeForms.parse(field.getValue(), aliases).form());
        }
        type = fields;
      } else {
        type = TypeForms.parse(type, aliases).form();
      }
      expanded.add(new Argument(argument.binding(), type, argument.rest()));
    }
    return new Signature(expanded, TypeForms.parse(result, aliases).form());
  }

  /**
   * Each binding's {@code :or} values, as a vector form that evaluates them; null if none has any.
   */
  public @Nullable Object defaults() {
    List<Object> all = new ArrayList<>();
    boolean any = false;
    for (Argument argument : arguments) {
      List<Object> forms = Data.items(RT.vals(Data.get(argument.binding(), "or")));
      any |= !forms.isEmpty();
      all.add(Data.vectorOf(forms));
    }
    return any ? Data.vectorOf(all) : null;
  }

  /** This signature, with the values of {@link #defaults} in place of their forms. */
  public Signature withDefaults(@Nullable Object values) {
    List<Argument> evaluated = new ArrayList<>();
    for (Argument argument : arguments) {
      Object binding = argument.binding();
      if (Data.get(binding, "or") instanceof IPersistentMap forms) {
        Object own = RT.nth(values, evaluated.size());
        List<Object> locals = Data.items(RT.keys(forms));
        for (int i = 0; i < locals.size(); i++) {
          forms = forms.assoc(locals.get(i), RT.nth(own, i));
        }
        binding = Data.assoc((IPersistentMap) binding, "or", forms);
      }
      evaluated.add(new Argument(binding, argument.type(), argument.rest()));
    }
    return new Signature(evaluated, result);
  }

  /** The value of {@code clj-zig/normalize-signature}. */
  public IPersistentMap toData() {
    List<Object> args = new ArrayList<>();
    for (Argument argument : arguments) {
      args.add(
          Data.map(
              "binding",
              argument.binding(),
              "type",
              argument.wholeType(),
              "destructured?",
              argument.binding() instanceof IPersistentMap ? true : null,
              "rest?",
              argument.rest() ? true : null));
    }
    return Data.map("args", Data.vectorOf(args), "ret", result);
  }

  private static int retPosition(IPersistentVector form, List<Object> items) {
    List<Long> positions = new ArrayList<>();
    for (int i = 0; i < items.size(); i++) {
      if (RET.equals(items.get(i))) {
        positions.add((long) i);
      }
    }
    if (positions.isEmpty()) {
      throw refusal("missing-ret", form, "A signature ends with :ret and the result's type.")
          .build();
    }
    if (positions.size() > 1) {
      throw refusal("extra-ret", form, "A signature has one :ret.")
          .with("ret-positions", Data.vectorOf(positions))
          .build();
    }
    int position = positions.getFirst().intValue();
    if (position == items.size() - 1) {
      throw refusal("empty-ret", form, ":ret needs a type after it; use :void for none.").build();
    }
    if (position < items.size() - 2) {
      throw refusal("misplaced-ret", form, ":ret and its type come last in a signature.").build();
    }
    return position;
  }

  private static Object binding(@Nullable Object binding, boolean rest, Object form) {
    if (binding instanceof Symbol symbol) {
      return Data.bare(symbol);
    }
    if (binding instanceof IPersistentMap && !rest) {
      return binding;
    }
    throw refusal(
            "invalid-binding",
            form,
            "A binding is a symbol"
                + (rest ? "" : " or a map")
                + ", not "
                + Data.describe(binding)
                + ".")
        .with("binding", binding)
        .build();
  }

  private static Failure refusal(String code, @Nullable Object form, String message) {
    return Failure.of(code, message).with("signature", form);
  }
}
