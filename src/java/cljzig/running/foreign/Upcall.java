package cljzig.running.foreign;

import cljzig.base.loader.SharedLibraries;
import clojure.lang.ArraySeq;
import clojure.lang.IFn;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import org.jspecify.annotations.Nullable;

/**
 * A Clojure function behind a C function pointer. The JVM exits if an exception reaches native
 * code, so one that leaves the function is printed, and the caller receives zero.
 */
public final class Upcall {
  private static final MethodHandle INVOKE = findInvoke();

  private static volatile boolean anyMade;

  private final IFn function;
  private final @Nullable MemoryLayout resultLayout;

  private Upcall(IFn function, @Nullable MemoryLayout resultLayout) {
    this.function = function;
    this.resultLayout = resultLayout;
  }

  /** Whether native code may hold such a pointer. */
  public static boolean anyMade() {
    return anyMade;
  }

  /** A pointer that runs {@code function} on the calling thread, valid while {@code arena} is. */
  @SuppressWarnings("restricted")
  public static MemorySegment stub(IFn function, FunctionDescriptor descriptor, Arena arena) {
    anyMade = true;
    MethodHandle target =
        INVOKE
            .bindTo(new Upcall(function, descriptor.returnLayout().orElse(null)))
            .asCollector(Object[].class, descriptor.argumentLayouts().size())
            .asType(descriptor.toMethodType());
    try {
      return Linker.nativeLinker().upcallStub(target, descriptor, arena);
    } catch (IllegalCallerException e) {
      throw SharedLibraries.accessDenied(e);
    }
  }

  @SuppressWarnings("UnusedMethod") // Called through INVOKE.
  private @Nullable Object invoke(Object[] arguments) {
    try {
      return toNative(function.applyTo(ArraySeq.create(arguments)));
    } catch (Throwable thrown) {
      ErrorLog.print(() -> "a callback from native code failed", thrown);
      return toNative(null);
    }
  }

  private @Nullable Object toNative(@Nullable Object result) {
    return resultLayout == null ? null : NativeValues.cast(result, resultLayout);
  }

  private static MethodHandle findInvoke() {
    try {
      return MethodHandles.lookup()
          .findVirtual(Upcall.class, "invoke", MethodType.methodType(Object.class, Object[].class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Upcall.invoke is missing", e);
    }
  }
}
