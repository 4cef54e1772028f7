package cljzig.running.call;

import cljzig.running.jit.Methods;
import java.lang.invoke.MethodHandle;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One way to call a function. A variadic handle takes the rest as one more argument, a seq. */
public final class Arity {
  private final int required;
  private final boolean variadic;
  private final MethodHandle handle;

  /** Made on first use. Two threads may each make one, to no harm. */
  private @Nullable MethodHandle spread;

  public Arity(int required, boolean variadic, MethodHandle handle) {
    this.required = required;
    this.variadic = variadic;
    this.handle = handle;
  }

  /** An arity that gives its arguments to {@code target} as an array. */
  public static Arity of(int required, Function<@Nullable Object[], @Nullable Object> target) {
    MethodHandle apply = Methods.method(Function.class, "apply").bindTo(target);
    return new Arity(required, false, apply.asCollector(Object[].class, required));
  }

  public int required() {
    return required;
  }

  public boolean variadic() {
    return variadic;
  }

  public MethodHandle handle() {
    return handle;
  }

  public @Nullable Object apply(@Nullable Object[] arguments) {
    MethodHandle spreader = spread;
    if (spreader == null) {
      spreader = handle.asSpreader(Object[].class, arguments.length);
      spread = spreader;
    }
    try {
      return (Object) spreader.invokeExact(arguments);
    } catch (Throwable t) {
      throw Methods.rethrow(t);
    }
  }
}
