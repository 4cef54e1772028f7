package cljzig.running.call;

import static java.lang.invoke.MethodHandles.dropArguments;
import static java.lang.invoke.MethodHandles.foldArguments;
import static java.lang.invoke.MethodHandles.guardWithTest;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import cljzig.running.handle.NativeHandle;
import cljzig.running.handle.OwnedHandle;
import cljzig.running.jit.Methods;
import clojure.lang.ExceptionInfo;
import clojure.lang.IFn;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Numbers;
import clojure.lang.PersistentVector;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Util;
import clojure.lang.Var;
import java.lang.invoke.MethodHandle;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Makes a function throw when its result, a status, is not one of success.
 *
 * @param rule as an import's {@code :statuses} came to for this function
 * @param ok the statuses of success, if they are listed
 * @param outs how many out-parameters follow the status
 */
public record StatusCheck(Spec spec, Object rule, List<Object> ok, boolean nonZero, int outs) {
  /** The key of the rule among a function's options. Only an import sets it. */
  public static final String OPTION = "clj-zig/status";

  static MethodHandle guarding(MethodHandle call, Spec spec) {
    Object rule = spec.options().get(OPTION);
    if (rule == null) {
      return call;
    }
    Object ok = Data.get(rule, "ok");
    StatusCheck check =
        new StatusCheck(
            spec,
            rule,
            ok instanceof Keyword ? List.of() : List.copyOf(Data.items(ok)),
            Data.keyword("non-zero").equals(ok),
            (int) spec.parameters().stream().filter(p -> p.type() instanceof Type.Out).count());
    List<Class<?>> arguments = call.type().parameterList();
    MethodHandle outcome =
        guardWithTest(
            Methods.bound(check, "succeeded"),
            dropArguments(Methods.bound(check, "value"), 1, arguments),
            Methods.bound(check, "fail").asCollector(Object[].class, arguments.size()));
    return foldArguments(outcome, call);
  }

  boolean succeeded(@Nullable Object result) {
    Object status = statusOf(result);
    if (nonZero) {
      return status instanceof Number number ? !Numbers.isZero(number) : RT.booleanCast(status);
    }
    for (int i = 0; i < ok.size(); i++) {
      if (Util.equiv(ok.get(i), status)) {
        return true;
      }
    }
    return ok.isEmpty() && !Numbers.isNeg(status);
  }

  /** The only status of success says nothing, and is left out. */
  @Nullable Object value(@Nullable Object result) {
    if (ok.size() != 1) {
      return result;
    }
    return switch (outs) {
      case 0 -> null;
      case 1 -> RT.nth(result, 1);
      default -> PersistentVector.create(RT.next(result));
    };
  }

  Object fail(@Nullable Object result, @Nullable Object[] arguments) {
    Object status = statusOf(result);
    String message = null;
    RuntimeException unexplained = null;
    try {
      message = message(result, arguments);
    } catch (RuntimeException e) {
      unexplained = e;
    }
    String plain = spec.qualifiedName() + " failed: it returned " + RT.printString(status) + ".";
    ExceptionInfo failure =
        Failure.of("failed-status", message == null || message.isEmpty() ? plain : message)
            .with("var", spec.qualifiedName())
            .with("status", status)
            .build();
    if (unexplained != null) {
      failure.addSuppressed(unexplained);
    }
    closeOuts(result, failure);
    throw failure;
  }

  private @Nullable Object statusOf(@Nullable Object result) {
    return outs == 0 ? result : ((IPersistentVector) Objects.requireNonNull(result)).nth(0);
  }

  private @Nullable String message(@Nullable Object result, @Nullable Object[] arguments) {
    Object from = Data.get(rule, "from");
    String source = from == null ? "" : ((Keyword) RT.first(from)).getName();
    boolean given = !source.equals("nothing");
    Object value =
        switch (source) {
          case "status" -> statusOf(result);
          case "argument" -> arguments[RT.intCast(RT.second(from))];
          case "out" -> RT.nth(result, 1 + RT.intCast(RT.second(from)));
          default -> null;
        };
    for (Object step : Data.items(Data.get(rule, "steps"))) {
      if (given && value == null) {
        return null;
      }
      IFn function =
          step instanceof Symbol name
              ? Var.find(Symbol.intern(spec.namespace().getName(), name.getName()))
              : (IFn) step;
      value = given ? function.invoke(value) : function.invoke();
      given = true;
    }
    Object last = value instanceof NativeHandle pointer ? pointer.get() : value;
    return last instanceof String text ? text : null;
  }

  /** A function may open a handle though it fails, and nobody else will get that. */
  private void closeOuts(@Nullable Object result, Throwable failure) {
    List<Type> parts = spec.payload().parts();
    for (int i = 1; i <= outs; i++) {
      if (Types.present(parts.get(i)) instanceof Type.Handle type
          && type.owned()
          && RT.nth(result, i) instanceof OwnedHandle handle) {
        try {
          handle.close();
        } catch (RuntimeException e) {
          failure.addSuppressed(e);
        }
      }
    }
  }
}
