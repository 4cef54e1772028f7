package cljzig.running.foreign;

import cljzig.base.loader.SharedLibraries;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;

/** Method handles for C functions, each linked once and kept for as long as its lookup is. */
public final class Downcalls {
  private record CFunction(String name, FunctionDescriptor descriptor) {}

  private static final Map<SymbolLookup, Map<CFunction, MethodHandle>> LINKED =
      Collections.synchronizedMap(new WeakHashMap<>());

  private Downcalls() {}

  /** The handle that calls {@code name} in {@code library}. Safe from any thread. */
  public static MethodHandle handle(
      SymbolLookup library, String name, FunctionDescriptor descriptor) {
    return LINKED
        .computeIfAbsent(library, _ -> new ConcurrentHashMap<>())
        .computeIfAbsent(new CFunction(name, descriptor), function -> link(library, function));
  }

  @SuppressWarnings("restricted")
  private static MethodHandle link(SymbolLookup library, CFunction function) {
    try {
      return Linker.nativeLinker()
          .downcallHandle(SharedLibraries.find(library, function.name()), function.descriptor());
    } catch (IllegalCallerException e) {
      throw SharedLibraries.accessDenied(e);
    }
  }
}
