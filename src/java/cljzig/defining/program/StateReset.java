package cljzig.defining.program;

import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.toolchain.Toolchain;
import cljzig.running.library.NativeLibrary;
import java.lang.invoke.MethodHandle;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Starts a program's variables again, by moving its functions to fresh copies of their libraries.
 * Unlike writing over the old ones, that reaches thread-locals, and harms no call in flight.
 */
final class StateReset {
  private final Program program;

  /** For each library, a function in its copy. */
  private final Map<NativeLibrary, LoadedFunction> copies = new HashMap<>();

  StateReset(Program program) {
    this.program = program;
  }

  /** The program's lock is held. */
  void run() {
    program.state.clear();
    program.loader.forgetExtracted();
    Map<LiveFunction, LoadedFunction> moves = new LinkedHashMap<>();
    Map<LiveFunction, MethodHandle> handles = new HashMap<>();
    for (LiveFunction function : program.live) {
      if (hasState(function.placement())) {
        LoadedFunction copy = afresh(function.placement());
        moves.put(function, copy);
        handles.put(function, function.bind(copy));
      }
    }
    program.spare.values().removeIf(StateReset::hasState);
    program.notices.forgetLeft();
    moves.forEach(
        (function, to) -> function.moveTo(to, Objects.requireNonNull(handles.get(function))));
    OptimizedRebuild.update(program, List.copyOf(moves.keySet()));
  }

  private static boolean hasState(LoadedFunction function) {
    return function.isBaked() || function.library().hasState();
  }

  private LoadedFunction afresh(LoadedFunction was) {
    LibrarySource source = was.library().source();
    LoadedFunction copy;
    if (source == null) {
      BakedMatch baked = Objects.requireNonNull(BakedMatch.of(was.function(), program.lastBaked));
      copy = program.loader.extract(was.function(), baked.orThrow());
    } else {
      LoadedFunction first = copies.computeIfAbsent(was.loaded(), _ -> load(was.library(), source));
      copy = first.beside(was.export());
    }
    ErrorNumbering.join(copy);
    return copy;
  }

  private LoadedFunction load(Library library, LibrarySource source) {
    LoadedFunction copy = program.loader.loadIfItWill(library);
    if (copy == null) {
      // The cache has been cleaned.
      copy = program.loader.build(source, Toolchain.get(source.version()), false);
    }
    program.state.adopt(copy);
    return copy;
  }
}
