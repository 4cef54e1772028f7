package cljzig.running.jit;

import clojure.lang.Util;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Objects;

/** Finds and joins method handles. */
public final class Methods {
  private static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();

  private Methods() {}

  /** The one method of that name that is not private. */
  public static MethodHandle method(Class<?> owner, String name) {
    for (Method method : owner.getDeclaredMethods()) {
      if (method.getName().equals(name) && !Modifier.isPrivate(method.getModifiers())) {
        try {
          method.setAccessible(true);
          return LOOKUP.unreflect(method);
        } catch (IllegalAccessException e) {
          throw new LinkageError(name, e);
        }
      }
    }
    throw new LinkageError(owner.getName() + " has no method " + name);
  }

  /** The JIT trusts the fields of a record, so a bound record is constant all the way down. */
  public static MethodHandle bound(Record receiver, String name) {
    return method(receiver.getClass(), name).bindTo(receiver);
  }

  /**
   * Runs void handles of one type in order. The tree is balanced, to stay within inlining depth.
   */
  public static MethodHandle sequence(List<MethodHandle> steps) {
    int half = steps.size() / 2;
    return half == 0
        ? steps.getFirst()
        : MethodHandles.foldArguments(
            sequence(steps.subList(half, steps.size())), sequence(steps.subList(0, half)));
  }

  /**
   * As the JDK's, which remembers the parameters' types in a cache of its own. So it is shown none
   * of ours, or it would keep their class loader.
   */
  public static MethodHandle tryFinally(MethodHandle target, MethodHandle cleanup) {
    return MethodHandles.tryFinally(
            target.asType(target.type().erase()),
            cleanup.asType(cleanup.type().erase().changeParameterType(0, Throwable.class)))
        .asType(target.type());
  }

  /**
   * Calls {@code target} without keeping it reachable. Once it is collected, returns a constant.
   */
  public static MethodHandle weakly(MethodHandle target, Object otherwise) {
    MethodType type = target.type();
    MethodHandle gone =
        MethodHandles.dropArguments(
            MethodHandles.constant(type.returnType(), otherwise), 0, type.parameterList());
    MethodHandle get =
        MethodHandles.filterReturnValue(
            method(Reference.class, "get").bindTo(new WeakReference<>(target)),
            MethodHandles.insertArguments(method(Objects.class, "requireNonNullElse"), 1, gone));
    return MethodHandles.foldArguments(
        MethodHandles.exactInvoker(type), get.asType(MethodType.methodType(MethodHandle.class)));
  }

  /** Throws {@code t} as it is. Clojure has no checked exceptions. */
  public static RuntimeException rethrow(Throwable t) {
    throw Util.sneakyThrow(t);
  }
}
