package cljzig.defining.program;

import cljzig.base.host.Interactive;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * One change to a program, in which every function already has its library. All are bound first,
 * which can fail, and only then do they change over, together.
 *
 * @param wanted the new functions
 * @param moves the live ones that have to come along
 * @param spare those that were built ahead
 */
record Relink(
    Program program,
    List<LoadedFunction> wanted,
    Map<LiveFunction, LoadedFunction> moves,
    List<LoadedFunction> spare) {

  /** Returns a live function for each that is wanted. */
  List<LiveFunction> replace(List<LiveFunction> gone) {
    boolean interactive = Interactive.isOn();
    List<LiveFunction> defined = new ArrayList<>();
    for (LoadedFunction placement : wanted) {
      defined.add(
          Program.Unbuilt.blaming(
              placement.function(), () -> new LiveFunction(placement, interactive)));
    }
    commit(defined, gone);
    return defined;
  }

  /** Gives each of these the code of the wanted function at its index. */
  void update(List<LiveFunction> functions) {
    for (int i = 0; i < functions.size(); i++) {
      moves.put(functions.get(i), wanted.get(i));
    }
    commit(List.of(), List.of());
  }

  private void commit(List<LiveFunction> defined, List<LiveFunction> gone) {
    Map<LiveFunction, MethodHandle> handles = new HashMap<>();
    moves.forEach((function, to) -> handles.put(function, bind(function, to)));
    List<LoadedFunction> arriving = new ArrayList<>(moves.values());
    defined.forEach(function -> arriving.add(function.placement()));
    program.notices.restartsC(arriving, program.live);
    program.notices.restarts(arriving, moves.keySet(), gone);

    gone.forEach(program.live::remove);
    program.live.addAll(defined);
    moves.forEach(
        (function, to) -> function.moveTo(to, Objects.requireNonNull(handles.get(function))));
    spare.forEach(placement -> program.spare.put(placement.function().key(), placement));
    for (LoadedFunction arrived : arriving) {
      program.spare.values().removeIf(ahead -> isUsedUp(ahead, arrived));
    }

    List<LiveFunction> arrived = new ArrayList<>(defined);
    arrived.addAll(moves.keySet());
    arrived.forEach(ErrorNumbering::watch);
    if (program.keepsState) {
      program.state.forgetReplaced(arriving, program.placements());
      OptimizedRebuild.update(program, arrived);
    }
    program.notices.splits(arriving, program.live, program.spare.values());
  }

  /** One that only comes along is not the caller's to answer for. */
  private MethodHandle bind(LiveFunction function, LoadedFunction to) {
    LoadedFunction blamed = wanted.contains(to) ? to : wanted.getFirst();
    return Program.Unbuilt.blaming(blamed.function(), () -> function.bind(to));
  }

  /** It has been taken, or the state that it was built with now lives elsewhere. */
  private static boolean isUsedUp(LoadedFunction ahead, LoadedFunction arrived) {
    return ahead.isBeside(arrived)
        ? ahead.export().index() == arrived.export().index()
        : ahead.belongsWith(arrived);
  }
}
