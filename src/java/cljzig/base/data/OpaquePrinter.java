package cljzig.base.data;

import clojure.lang.AFn;
import clojure.lang.MultiFn;
import clojure.lang.RT;
import clojure.lang.Util;
import java.io.IOException;
import java.io.Writer;
import org.jspecify.annotations.Nullable;

/** Clojure's {@code print-method} for an {@link Opaque}. */
public final class OpaquePrinter extends AFn {
  private OpaquePrinter() {}

  public static void install() {
    MultiFn printMethod = (MultiFn) RT.var("clojure.core", "print-method").deref();
    printMethod.addMethod(Opaque.class, new OpaquePrinter());
  }

  @Override
  public @Nullable Object invoke(Object value, Object out) {
    try {
      ((Writer) out).write(value.toString());
      return null;
    } catch (IOException e) {
      throw Util.sneakyThrow(e);
    }
  }
}
