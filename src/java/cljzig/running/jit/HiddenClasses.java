package cljzig.running.jit;

import java.io.IOException;
import java.io.InputStream;
import java.lang.constant.ConstantDescs;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Constructor;
import java.util.Objects;

/** Classes that are made to hold one value in a static final field, where the JIT trusts it. */
public final class HiddenClasses {
  private HiddenClasses() {}

  /** An instance of a fresh copy of {@code template}, whose {@link #classData} is {@code data}. */
  public static Object copyOf(Class<?> template, Object data) {
    try (InputStream in = template.getResourceAsStream(template.getSimpleName() + ".class")) {
      Constructor<?> constructor =
          define(template, Objects.requireNonNull(in).readAllBytes(), data)
              .getDeclaredConstructor();
      constructor.setAccessible(true);
      return constructor.newInstance();
    } catch (IOException | ReflectiveOperationException e) {
      throw new LinkageError("Cannot copy " + template, e);
    }
  }

  /** Defines a hidden class in the package of {@code neighbour}. */
  public static Class<?> define(Class<?> neighbour, byte[] bytes, Object data)
      throws IllegalAccessException {
    return MethodHandles.privateLookupIn(neighbour, MethodHandles.lookup())
        .defineHiddenClassWithClassData(bytes, data, true)
        .lookupClass();
  }

  public static <T> T classData(MethodHandles.Lookup own, Class<T> type) {
    try {
      return MethodHandles.classData(own, ConstantDescs.DEFAULT_NAME, type);
    } catch (IllegalAccessException e) {
      throw new LinkageError("No class data", e);
    }
  }
}
