package cljzig.running.foreign;

import cljzig.base.data.Failure;
import cljzig.base.loader.SharedLibraries;
import clojure.lang.Keyword;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.SymbolLookup;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;

/** Method handles for C functions, each linked once and kept for as long as its lookup is. */
public final class Downcalls {
  /** Stands among the layouts of the arguments where the prototype has it. */
  public static final Keyword ELLIPSIS = Keyword.intern("...");

  private static final int NOT_VARIADIC = -1;

  private record CFunction(String name, FunctionDescriptor descriptor, int firstVariadic) {}

  private static final Map<SymbolLookup, Map<CFunction, MethodHandle>> LINKED =
      Collections.synchronizedMap(new WeakHashMap<>());

  private Downcalls() {}

  /**
   * The handle that calls {@code name} in {@code library}. Safe from any thread.
   *
   * @param written the arguments of {@code descriptor}, with any {@link #ELLIPSIS}
   */
  public static MethodHandle handle(
      SymbolLookup library, String name, FunctionDescriptor descriptor, List<?> written) {
    CFunction function = new CFunction(name, descriptor, firstVariadic(name, written));
    return LINKED
        .computeIfAbsent(library, _ -> new ConcurrentHashMap<>())
        .computeIfAbsent(function, _ -> link(library, function));
  }

  private static int firstVariadic(String name, List<?> written) {
    int first = written.indexOf(ELLIPSIS);
    for (int i = first + 1; first != NOT_VARIADIC && i < written.size(); i++) {
      String problem =
          switch (written.get(i)) {
            case Keyword _ -> "has :... twice";
            case ValueLayout.OfFloat _ -> "has a float after :..., which C passes as c-double";
            case ValueLayout small when small.byteSize() < Integer.BYTES ->
                "has a small integer after :..., which C passes as c-int";
            default -> null;
          };
      if (problem != null) {
        throw Failure.foreign("invalid-variadic", "The signature of " + name + " " + problem)
            .with("symbol", name)
            .build();
      }
    }
    return first;
  }

  @SuppressWarnings("restricted")
  private static MethodHandle link(SymbolLookup library, CFunction function) {
    Linker.Option[] options =
        function.firstVariadic() == NOT_VARIADIC
            ? new Linker.Option[0]
            : new Linker.Option[] {Linker.Option.firstVariadicArg(function.firstVariadic())};
    try {
      return Linker.nativeLinker()
          .downcallHandle(
              SharedLibraries.find(library, function.name()), function.descriptor(), options);
    } catch (IllegalCallerException e) {
      throw SharedLibraries.accessDenied(e);
    }
  }
}
