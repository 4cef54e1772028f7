package cljzig.running.call;

import cljzig.model.layout.Passing;
import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import cljzig.running.codec.Pinning;
import cljzig.running.library.Callee;
import cljzig.running.memory.Collector;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;

/** The kinds of native call, which differ in how arrays on the heap reach the body. */
enum Downcall {
  /** They are pinned or copied. */
  ORDINARY,
  /** Slices are passed in place, and the collector waits. */
  CRITICAL,
  /** The same, where each slice is known to be an array. */
  CRITICAL_ON_ARRAYS;

  /** Of a method's 255, those that are left beside the linker's own and the trailing ones. */
  private static final int MOST_SLOTS = 240;

  /** A function's call, with a test of the arguments if it needs more than one kind. */
  static MethodHandle choose(Callee callee, int arguments) {
    Spec spec = callee.spec();
    if (spec.options().isSet("clj-zig/critical") && canBeCritical(callee)) {
      return critical(callee, arguments);
    }
    MethodHandle ordinary = ORDINARY.compose(callee, arguments);
    MethodHandle onHeap =
        spec.options().isSet("clj-zig/in-place") ? HeapArguments.test(spec, arguments) : null;
    return onHeap != null && canBeCritical(callee) && Collector.current() == Collector.WAITS
        ? MethodHandles.guardWithTest(onHeap, critical(callee, arguments), ordinary)
        : ordinary;
  }

  Pinning pinning(Callee callee) {
    Spec spec = callee.spec();
    if (!Passing.takesArrays(spec) || runsJavaMeanwhile(spec) || !callee.library().canPin()) {
      return Pinning.NONE;
    }
    boolean insteadOfCritical = this == ORDINARY && spec.options().isSet("clj-zig/critical");
    if (insteadOfCritical || spec.options().isSet("clj-zig/in-place")) {
      return Pinning.IN_PLACE;
    }
    return callee.library().dropsConst() ? Pinning.NONE : Pinning.LARGE_CONST;
  }

  private MethodHandle compose(Callee callee, int arguments) {
    return new CallComposer(callee, this).compose(arguments);
  }

  private static MethodHandle critical(Callee callee, int arguments) {
    Spec spec = callee.spec();
    MethodHandle call = CRITICAL.compose(callee, arguments);
    MethodHandle onArrays =
        Passing.takesCall(spec, callee.library().format())
            ? null
            : InPlaceArrays.test(spec.parameters(), arguments);
    return onArrays == null
        ? call
        : MethodHandles.guardWithTest(
            onArrays, CRITICAL_ON_ARRAYS.compose(callee, arguments), call);
  }

  /**
   * Not in the interactive mode, where it would stop the thread that is to interrupt it, nor with
   * too many slices for the JVM to pass them in place.
   */
  private static boolean canBeCritical(Callee callee) {
    int slots = 0;
    for (Spec.Parameter parameter : callee.spec().parameters()) {
      slots +=
          switch (Passing.of(parameter.type())) {
            case NONE -> 0;
            case WORD, ADDRESS, REFERENCE -> 2;
            case SPAN -> 5; // An array, an offset and a count.
          };
    }
    return slots <= MOST_SLOTS && callee.supervisor() == null && !runsJavaMeanwhile(callee.spec());
  }

  /** A callback could change an array under the body, and a stream would hold it until closed. */
  private static boolean runsJavaMeanwhile(Spec spec) {
    return spec.mentions(Type.Callback.class) || spec.payload() instanceof Type.Stream;
  }
}
