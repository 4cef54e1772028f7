package cljzig.running.call;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.call.FunctionName;
import clojure.lang.ArityException;
import clojure.lang.ISeq;
import clojure.lang.RT;
import clojure.lang.RestFn;
import clojure.lang.Symbol;
import java.io.NotSerializableException;
import java.io.Serial;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A Clojure function over native calls. {@link Invokers} makes a subclass per function, whose
 * {@code invoke} methods call constant handles. What is left here is {@code apply}, rest arguments,
 * more than twenty arguments, and the wrong number of them.
 */
@SuppressWarnings("serial")
public abstract class NativeFn extends RestFn {

  /**
   * What a function is, apart from its arities.
   *
   * @param interned whether the Var of that name holds it, so that it can be serialised by name
   * @param plainArity whether a wrong count throws as it does for any Clojure function
   */
  public record Identity(Symbol name, boolean interned, boolean plainArity) {}

  private final Identity identity;
  private final List<Arity> arities;

  NativeFn(Identity identity, List<Arity> arities) {
    this.identity = identity;
    this.arities = arities;
  }

  public static NativeFn of(Identity identity, List<Arity> arities) {
    NativeFn function = Invokers.create(identity, List.copyOf(arities));
    if (identity.interned()) {
      FunctionName.register(identity.name(), function);
    }
    return function;
  }

  @Override
  public final int getRequiredArity() {
    return 0;
  }

  @Override
  protected final @Nullable Object doInvoke(@Nullable Object arguments) {
    ISeq rest = RT.seq(arguments);
    int count = RT.boundedLength(rest, 255);
    Arity arity = arityFor(count);
    @Nullable Object[] values = new Object[arity.handle().type().parameterCount()];
    for (int i = 0; i < arity.required(); i++, rest = RT.next(rest)) {
      values[i] = RT.first(rest);
    }
    if (arity.variadic()) {
      values[arity.required()] = rest;
    }
    return arity.apply(values);
  }

  private Arity arityFor(int count) {
    Arity variadic = null;
    for (Arity arity : arities) {
      if (!arity.variadic() && arity.required() == count) {
        return arity;
      }
      variadic = arity.variadic() && arity.required() <= count ? arity : variadic;
    }
    if (variadic == null) {
      throw wrongCount(count);
    }
    return variadic;
  }

  private RuntimeException wrongCount(int count) {
    if (identity.plainArity()) {
      return new ArityException(count, identity.name().toString());
    }
    List<Long> counts =
        arities.stream().map(arity -> (long) arity.required()).distinct().sorted().toList();
    Object expected = counts.size() == 1 ? counts.getFirst() : Data.vectorOf(counts);
    return Failure.of(
            "arity",
            "Wrong number of arguments ("
                + count
                + ") passed to "
                + identity.name()
                + ", which takes "
                + expected
                + ".")
        .with("var", identity.name())
        .with("expected", expected)
        .with("actual", (long) count)
        .build();
  }

  @Serial
  protected final Object writeReplace() throws NotSerializableException {
    if (!identity.interned()) {
      throw new NotSerializableException(
          identity.name() + " is serialised by name, and has no Var");
    }
    return new FunctionName(identity.name().getNamespace(), identity.name().getName());
  }

  @Override
  public final String toString() {
    return identity.name().toString();
  }
}
