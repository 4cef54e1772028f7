package cljzig.contract;

import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The validated contract of one native function. {@link Specs} makes one.
 *
 * @param signature the vector, as inspection shows it
 * @param symbol the exported C name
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
  public record Parameter(Symbol binding, TypeForm form, Type type, Source source) {}

  /** Where a parameter's value comes from, among the Clojure arguments. */
  public sealed interface Source {
    int index();

    record Argument(int index) implements Source {}

    /** The arguments from {@code index} on. */
    record Rest(int index) implements Source {}

    record Entry(int index, Object key, @Nullable Object fallback) implements Source {}

    /** A destructured map itself, over the map of its defaults. */
    record Whole(int index, Object defaults) implements Source {}

    /** The library supplies it. */
    record None() implements Source {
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

  public boolean mentions(Class<? extends Type> kind) {
    return !Types.reachable(types(), kind).isEmpty();
  }

  public Spec withOptions(Options replacement) {
    return new Spec(
        namespace, name, signature, symbol, parameters, resultForm, result, replacement);
  }
}
