package cljzig.defining.program;

import cljzig.building.artifact.FunctionIdentity;
import cljzig.building.artifact.SharedGlobals;
import cljzig.building.artifact.ZigFunction;
import cljzig.model.analysis.Reachability;
import cljzig.model.syntax.Fragment;
import clojure.lang.ExceptionInfo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * How far a function has fallen behind its namespace. One that is rebuilt for another's sake keeps
 * the declarations that it was defined with, for as long as that leaves one instance of its state.
 */
final class Staleness {
  private static final List<String> WITH_C = List.of("c-sources:", "archive:", "package:");

  private Staleness() {}

  /** The function as it is, or as it would be now if a file, a type or a variable has changed. */
  static ZigFunction mended(LoadedFunction placement) {
    ZigFunction was = placement.function();
    try {
      ZigFunction now = was.present();
      return now.missing() == null && matters(was, now, placement.footprint()) ? now : was;
    } catch (ExceptionInfo _) {
      // Its own form will say what is wrong, when that is evaluated again.
      return was;
    }
  }

  /** Whether a build of {@code now} would link another copy of its C, with a state of its own. */
  static boolean hasOtherC(LoadedFunction placement, ZigFunction now) {
    ZigFunction was = placement.function();
    if (!placement.hasC() || !was.buildOptions().equals(now.buildOptions())) {
      return false;
    }
    for (Map.Entry<String, String> input : was.externals().digests().entrySet()) {
      if (WITH_C.stream().anyMatch(input.getKey()::startsWith)
          && !input.getValue().equals(now.externals().digests().get(input.getKey()))) {
        return true;
      }
    }
    return placement.isBaked();
  }

  private static boolean matters(ZigFunction was, ZigFunction now, SharedGlobals footprint) {
    Map<String, String> before = new FunctionIdentity(was, was.externals()).inputs();
    Map<String, String> after = new FunctionIdentity(now, now.externals()).inputs();
    Set<String> ofState = declarationsOf(footprint, was.reach());
    for (Map.Entry<String, String> input : before.entrySet()) {
      String key = input.getKey();
      boolean code = key.startsWith("text:") && footprint.known() && !ofState.contains(key);
      if (!code && !input.getValue().equals(after.get(key))) {
        return true;
      }
    }
    return false;
  }

  /** What the variables are made of, as keys of {@link FunctionIdentity#inputs}. */
  private static Set<String> declarationsOf(SharedGlobals footprint, Reachability reach) {
    Set<String> found = new HashSet<>();
    Deque<String> wanted = new ArrayDeque<>();
    footprint.variables().forEach(variable -> wanted.add(variable.declaration()));
    footprint.constants().forEach(constant -> wanted.add(constant.declaration()));
    for (String name = wanted.poll(); name != null; name = wanted.poll()) {
      Fragment text = reach.texts().get(name);
      if (text != null && found.add("text:" + name)) {
        wanted.addAll(text.references());
      }
    }
    return found;
  }
}
