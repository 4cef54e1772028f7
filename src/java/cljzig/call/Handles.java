package cljzig.call;

import clojure.lang.Util;
import java.io.IOException;
import java.io.InputStream;
import java.lang.constant.ConstantDescs;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Objects;

/** Method handles, and the hidden classes that make them constants to the JIT. */
final class Handles {
  private static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();

  private Handles() {}

  /** The one method of that name, in a class of this package. */
  static MethodHandle method(Class<?> owner, String name) {
    for (Method method : owner.getDeclaredMethods()) {
      if (method.getName().equals(name) && !Modifier.isPrivate(method.getModifiers())) {
        try {
          return LOOKUP.unreflect(method);
        } catch (IllegalAccessException e) {
          throw new LinkageError(name, e);
        }
      }
    }
    throw new LinkageError(owner.getName() + " has no method " + name);
  }

  /** The JIT trusts the fields of a record, so a bound record is constant all the way down. */
  static MethodHandle bound(Record receiver, String name) {
    return method(receiver.getClass(), name).bindTo(receiver);
  }

  /**
   * Runs void handles of one type in order. The tree is balanced, to stay within inlining depth.
   */
  static MethodHandle sequence(List<MethodHandle> steps) {
    int half = steps.size() / 2;
    return half == 0
        ? steps.getFirst()
        : MethodHandles.foldArguments(
            sequence(steps.subList(half, steps.size())), sequence(steps.subList(0, half)));
  }

  /** An instance of a fresh copy of {@code template}, whose {@link #classData} is {@code data}. */
  static Object copyOf(Class<?> template, Object data) {
    try (InputStream in = template.getResourceAsStream(template.getSimpleName() + ".class")) {
      return define(Objects.requireNonNull(in).readAllBytes(), data)
          .getDeclaredConstructor()
          .newInstance();
    } catch (IOException | ReflectiveOperationException e) {
      throw new LinkageError("Cannot copy " + template, e);
    }
  }

  static Class<?> define(byte[] bytes, Object data) throws IllegalAccessException {
    return LOOKUP.defineHiddenClassWithClassData(bytes, data, true).lookupClass();
  }

  static <T> T classData(MethodHandles.Lookup own, Class<T> type) {
    try {
      return MethodHandles.classData(own, ConstantDescs.DEFAULT_NAME, type);
    } catch (IllegalAccessException e) {
      throw new LinkageError("No class data", e);
    }
  }

  /** Throws {@code t} as it is. Clojure has no checked exceptions. */
  static RuntimeException rethrow(Throwable t) {
    throw Util.sneakyThrow(t);
  }
}
