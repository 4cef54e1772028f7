package cljzig.defining.program;

import cljzig.base.host.Notices;
import cljzig.building.artifact.SharedGlobals;
import cljzig.model.analysis.Body;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Tells the user whenever a program's state is not what one Zig program's would be. */
final class StateNotices {
  /** Where each variable was when the last function that reached it was replaced. */
  private final Map<SharedGlobals.Global, LoadedFunction> left = new HashMap<>();

  private final Set<SharedGlobals.Global> toldSplit = new HashSet<>();

  /** Names the variables that start again. One that has never been in use loses nothing. */
  void restarts(
      List<LoadedFunction> arriving, Collection<LiveFunction> moved, List<LiveFunction> replaced) {
    List<LiveFunction> leaving = new ArrayList<>(replaced);
    moved.stream().filter(sharer -> sharer.isInUse() || !replaced.isEmpty()).forEach(leaving::add);
    Set<SharedGlobals.Global> restarted = new LinkedHashSet<>();
    for (LoadedFunction now : arriving) {
      List<LoadedFunction> earlier = new ArrayList<>();
      leaving.forEach(function -> earlier.add(function.placement()));
      for (SharedGlobals.Global variable : now.footprint().variables()) {
        LoadedFunction last = left.remove(variable);
        if (last != null) {
          earlier.add(last);
        }
      }
      for (LoadedFunction was : earlier) {
        restarted.addAll(now.apartFrom(was));
      }
    }
    for (LiveFunction function : replaced) {
      for (SharedGlobals.Global variable : function.placement().footprint().variables()) {
        if (arriving.stream().noneMatch(now -> now.footprint().variables().contains(variable))) {
          left.put(variable, function.placement());
        }
      }
    }
    List<String> effects = new ArrayList<>(0);
    Set<SharedGlobals.Global> readdressed = constantsThatHandlesMayHold(moved);
    if (!readdressed.isEmpty()) {
      effects.add("moves " + names(readdressed) + " away from where earlier handles point");
    }
    if (!restarted.isEmpty()) {
      toldSplit.removeAll(restarted);
      effects.add("starts this state again, from its initial value: " + names(restarted));
    }
    if (!effects.isEmpty()) {
      Symbol name = arriving.getLast().function().spec().qualifiedName();
      Notices.say("Defining " + name + " " + String.join(", and ", effects) + ".");
    }
  }

  /** After a reset, which leaves them nothing to lose. */
  void forgetLeft() {
    left.clear();
  }

  /** The old ones stay readable, but no longer compare equal to the new. */
  private static Set<SharedGlobals.Global> constantsThatHandlesMayHold(
      Collection<LiveFunction> moved) {
    Set<SharedGlobals.Global> constants = new LinkedHashSet<>();
    for (LiveFunction function : moved) {
      LoadedFunction was = function.placement();
      if (function.isInUse() && was.function().hasHandles() && !was.library().isLasting()) {
        constants.addAll(was.footprint().constants());
      }
    }
    return constants;
  }

  /** C's variables are not known by name. */
  void restartsC(List<LoadedFunction> arriving, Collection<LiveFunction> live) {
    LoadedFunction now = arriving.isEmpty() ? null : arriving.getLast();
    if (now != null
        && !now.isBaked()
        && live.stream()
            .anyMatch(
                was ->
                    was.isInUse()
                        && was.placement().isBaked()
                        && Staleness.hasOtherC(was.placement(), now.function()))) {
      Notices.say(
          "Defining "
              + now.function().spec().qualifiedName()
              + " starts the state of its C code again, with a new build of that.");
    }
  }

  /** Names each variable that now has two instances, once. */
  void splits(
      List<LoadedFunction> arriving,
      Collection<LiveFunction> live,
      Collection<LoadedFunction> spare) {
    for (LoadedFunction now : arriving) {
      if (now.footprint().isEmpty()) {
        continue;
      }
      tell(now, now.footprint().doubled(), "another function", "it is declared more than once");
      for (SharedGlobals.Global variable : now.footprint().variables()) {
        Symbol lender = now.function().scope().lenderOf(variable.declaration());
        if (lender != null && now.function().reach().texts().containsKey(variable.declaration())) {
          tell(now, Set.of(variable), lender.toString(), "each namespace is a program of its own");
        }
        String module = now.function().externals().moduleReading(variable.home());
        if (module != null) {
          tell(now, Set.of(variable), "the module " + module, "its file is compiled for both");
        }
      }
      for (LiveFunction function : live) {
        LoadedFunction other = function.placement();
        Set<SharedGlobals.Global> shared = new LinkedHashSet<>(now.apartFrom(other));
        shared.addAll(other.apartFrom(now));
        if (!shared.isEmpty() && !isDue(other, spare)) {
          tell(now, shared, other.function().spec().qualifiedName().toString(), reason(now, other));
        }
      }
    }
  }

  /** Names the variables that a function of no program would otherwise share. */
  void standsAlone(LoadedFunction now) {
    Set<SharedGlobals.Global> variables = new LinkedHashSet<>(now.footprint().variables());
    variables.removeIf(SharedGlobals.Global::local);
    String namespace = now.function().spec().namespace().toString();
    tell(now, variables, namespace, "compile! makes a program of its own");
  }

  /** Whether a later form of the file that is being loaded is about to replace it. */
  private static boolean isDue(LoadedFunction old, Collection<LoadedFunction> spare) {
    return spare.stream().anyMatch(next -> next.function().name().equals(old.function().name()));
  }

  private void tell(
      LoadedFunction now, Set<SharedGlobals.Global> variables, String other, String reason) {
    List<SharedGlobals.Global> untold = variables.stream().filter(toldSplit::add).toList();
    if (!untold.isEmpty()) {
      Notices.say(
          "%s has its own copy of %s, apart from that of %s, since %s."
              .formatted(now.function().spec().qualifiedName(), names(untold), other, reason));
    }
  }

  private static String reason(LoadedFunction one, LoadedFunction other) {
    if (!one.function().buildOptions().equals(other.function().buildOptions())) {
      return "their build options differ";
    }
    if (one.function().body() instanceof Body.Inline inline && !inline.constants().isEmpty()) {
      return "it was built at a call; list its values under :clj-zig/comptime-values";
    }
    return one.isBaked() || other.isBaked()
        ? "one of them is baked and cannot be built here"
        : "they do not compile together; evaluate the other again";
  }

  private static String names(Collection<SharedGlobals.Global> variables) {
    return variables.stream()
        .map(SharedGlobals.Global::name)
        .distinct()
        .sorted()
        .collect(Collectors.joining(", "));
  }
}
