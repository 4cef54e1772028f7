package cljzig.defining.program;

import cljzig.building.artifact.Library;
import cljzig.building.artifact.SharedGlobals;
import cljzig.building.artifact.ZigFunction;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The set of functions that is to be one library, while it is still growing. */
final class FunctionGroup {
  private final ZigFunction first;
  private final Map<ZigFunction.Key, ZigFunction> functions = new LinkedHashMap<>();
  private final Map<ZigFunction, LiveFunction> sharers = new HashMap<>();

  /** Those that move with the first, whatever globals of Zig's they reach. */
  private final Set<LiveFunction> followers = new HashSet<>();

  /** Each is asked once, so one that cannot come along does not hold up the rest. */
  private final Set<Object> asked = new HashSet<>();

  FunctionGroup(ZigFunction first) {
    this.first = first;
    functions.put(first.key(), first);
  }

  List<ZigFunction> functions() {
    return List.copyOf(functions.values());
  }

  /** The live function that this one is in the set for, if any. */
  @Nullable LiveFunction sharerFor(ZigFunction function) {
    return sharers.get(function);
  }

  /** Returns whether the set grew. */
  boolean add(ZigFunction function) {
    return function.missing() == null
        && function.buildOptions().equals(first.buildOptions())
        && functions.putIfAbsent(function.key(), function) == null;
  }

  /** It comes as it was defined, unless the state that it shares has changed under it. */
  boolean addSharer(LiveFunction sharer) {
    if (!asked.add(sharer)) {
      return false;
    }
    ZigFunction function = Staleness.mended(sharer.placement());
    boolean grew = add(function);
    if (functions.containsKey(function.key())) {
      sharers.put(functions.get(function.key()), sharer);
    }
    return grew;
  }

  void addFollower(LiveFunction follower) {
    followers.add(follower);
    addSharer(follower);
  }

  /** Returns whether the set grew. */
  boolean addAllThatBelongWith(
      List<LoadedFunction> group, List<LiveFunction> live, Collection<LoadedFunction> spare) {
    boolean grew = false;
    for (LiveFunction other : live) {
      if (group.stream().anyMatch(other.placement()::belongsWith)) {
        grew |= addSharer(other);
      }
    }
    for (LoadedFunction other : spare) {
      if (group.stream().anyMatch(other::belongsWith)) {
        grew |= add(other.function());
      }
    }
    return grew;
  }

  /**
   * The seeds in their library, and all there that share with them, at any remove. What the library
   * left out leaves the set.
   */
  List<LoadedFunction> groupIn(LoadedFunction built, List<ZigFunction> seeds) {
    List<LoadedFunction> group = new ArrayList<>();
    List<LoadedFunction> others = new ArrayList<>();
    Set<ZigFunction> kept = new HashSet<>();
    for (Library.Export export : built.library().exports()) {
      boolean seed =
          seeds.contains(export.function()) || followers.contains(sharerFor(export.function()));
      (seed ? group : others).add(built.beside(export));
      kept.add(export.function());
    }
    functions.values().retainAll(kept);
    for (int i = 0; i < group.size(); i++) {
      SharedGlobals member = group.get(i).footprint();
      for (Iterator<LoadedFunction> rest = others.iterator(); rest.hasNext(); ) {
        LoadedFunction other = rest.next();
        if (other.footprint().overlaps(member)) {
          group.add(other);
          rest.remove();
        }
      }
    }
    return group;
  }
}
