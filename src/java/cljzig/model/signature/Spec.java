package cljzig.model.signature;

import cljzig.model.options.Options;
import cljzig.model.type.Scalar;
import cljzig.model.type.Type;
import cljzig.model.type.TypeForm;
import cljzig.model.type.Types;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The validated contract of one native function. {@link Specs} makes one.
 *
 * @param signature the vector, as inspection shows it
 * @param symbol the exported C name
 * @param result what the caller gets: with out-parameters, a tuple that ends in their values
 */
public record Spec(
    Symbol namespace,
    Symbol name,
    Object signature,
    String symbol,
    List<Parameter> parameters,
    TypeForm resultForm,
    Type result,
    Options options) {

  /** One parameter of the Zig function. */
  public record Parameter(Symbol binding, TypeForm form, Type type, ArgumentSource source) {}

  /** Where a parameter's value comes from, among the Clojure arguments. */
  public sealed interface ArgumentSource {
    int index();

    record Argument(int index) implements ArgumentSource {}

    /** The arguments from {@code index} on. */
    record Rest(int index) implements ArgumentSource {}

    record Entry(int index, Object key, @Nullable Object fallback) implements ArgumentSource {}

    /** A destructured map itself, over the map of its defaults. */
    record Whole(int index, Object defaults) implements ArgumentSource {}

    /** The library supplies it. */
    record None() implements ArgumentSource {
      @Override
      public int index() {
        throw new UnsupportedOperationException("No argument stands for this parameter");
      }
    }
  }

  public Symbol qualifiedName() {
    return Symbol.intern(namespace.toString(), name.getName());
  }

  /** The types of the parameters, then that of the result. */
  public List<Type> types() {
    List<Type> types = new ArrayList<>();
    for (Parameter parameter : parameters) {
      types.add(parameter.type());
    }
    types.add(result);
    return types;
  }

  /** The result, when the call does not fail. */
  public Type payload() {
    return Types.payload(result);
  }

  /** What the Zig function returns, which is what {@code resultForm} says. */
  public Type returned() {
    int outs = outs(parameters).size();
    if (outs == 0) {
      return result;
    }
    List<Type> parts = payload().parts();
    return withPayload(result, parts.size() > outs ? parts.getFirst() : Scalar.VOID);
  }

  /** The result of a function that returns {@code returned}. */
  static Type resultOf(Type returned, List<Parameter> parameters) {
    List<Type> parts = outs(parameters);
    if (parts.isEmpty()) {
      return returned;
    }
    if (Types.payload(returned) != Scalar.VOID) {
      parts.addFirst(Types.payload(returned));
    }
    return withPayload(returned, new Type.Tuple(parts));
  }

  private static List<Type> outs(List<Parameter> parameters) {
    List<Type> outs = new ArrayList<>();
    for (Parameter parameter : parameters) {
      if (parameter.type() instanceof Type.Out out) {
        outs.add(out.value());
      }
    }
    return outs;
  }

  private static Type withPayload(Type result, Type payload) {
    return result instanceof Type.ErrorUnion union
        ? new Type.ErrorUnion(union.errors(), payload)
        : payload;
  }

  public boolean mentions(Class<? extends Type> kind) {
    return !Types.reachable(types(), kind).isEmpty();
  }

  /** If so, it is the last parameter. */
  public boolean hasRegion() {
    return !parameters.isEmpty()
        && parameters.getLast().type() instanceof Type.Supplied supplied
        && supplied.isRegion();
  }

  /** Whether a call could make one handle point into another, or has to wait for its turn. */
  public boolean relatesHandles() {
    List<Type> holders =
        types().stream().filter(t -> Types.contains(t, Type.Handle.class)).toList();
    boolean takesOne = holders.size() > (Types.contains(result, Type.Handle.class) ? 1 : 0);
    return takesOne
        && (holders.size() > 1
            || !(Types.present(holders.getFirst()) instanceof Type.Handle)
            || options.isSet("clj-zig/synchronized"));
  }

  public Spec withSymbol(String replacement) {
    return new Spec(
        namespace, name, signature, replacement, parameters, resultForm, result, options);
  }

  public Spec withParameters(List<Parameter> replacement) {
    return new Spec(namespace, name, signature, symbol, replacement, resultForm, result, options);
  }

  public Spec withOptions(Options replacement) {
    return new Spec(
        namespace, name, signature, symbol, parameters, resultForm, result, replacement);
  }
}
