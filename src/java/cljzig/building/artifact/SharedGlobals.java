package cljzig.building.artifact;

import cljzig.model.signature.Spec;
import cljzig.model.type.Type;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The globals that a function has to share with any other that reaches them: its variables, and the
 * constants whose addresses could be seen after its call.
 *
 * @param known false for a baked function, which may then share any variable
 * @param doubled the variables of which its library has more than one instance
 */
public record SharedGlobals(
    boolean known, Set<Global> variables, Set<Global> constants, Set<Global> doubled) {
  public static final SharedGlobals UNKNOWN =
      new SharedGlobals(false, Set.of(), Set.of(), Set.of());

  /**
   * A global, as it is known in any build.
   *
   * @param home its file; empty for a {@code defz} string; for a body's own, which function's
   * @param local whether it is declared in an inline body, where no other function can name it
   */
  public record Global(String home, String name, boolean local) {
    /** The top-level declaration that it is, or is inside. */
    public String declaration() {
      int end = 0;
      while (end < name.length() && name.charAt(end) != '.' && name.charAt(end) != '(') {
        end++;
      }
      return name.substring(0, end);
    }
  }

  /** Those of a library's functions, in its order. */
  static List<SharedGlobals> of(GlobalUsage survey, LibrarySource source) {
    StableNames names = new StableNames(source);
    Map<GlobalUsage.Global, Global> globals = new HashMap<>();
    Map<Global, Set<String>> instances = new HashMap<>();
    for (GlobalUsage.Uses uses : survey.uses()) {
      for (GlobalUsage.Global found : uses.globals()) {
        Global global = globals.computeIfAbsent(found, _ -> names.identify(found));
        if (global != null && found.variable()) {
          instances
              .computeIfAbsent(global, _ -> new HashSet<>())
              .add(StableNames.NUMBERED.matcher(found.name()).replaceAll(""));
        }
      }
    }
    List<SharedGlobals> footprints = new ArrayList<>();
    for (GlobalUsage.Uses uses : survey.uses()) {
      Set<Global> variables = new LinkedHashSet<>();
      Set<Global> constants = new LinkedHashSet<>();
      for (GlobalUsage.Global found : uses.globals()) {
        Global global = globals.get(found);
        if (global != null) {
          (found.variable() ? variables : constants).add(global);
        }
      }
      boolean keepsAddresses =
          keepsAddresses(uses, source.functions().get(footprints.size()).spec());
      Set<Global> doubled = new LinkedHashSet<>(variables);
      doubled.removeIf(variable -> instances.getOrDefault(variable, Set.of()).size() < 2);
      footprints.add(
          new SharedGlobals(true, variables, keepsAddresses ? constants : Set.of(), doubled));
    }
    return footprints;
  }

  /** Whether an address that the function takes could be seen after its call. */
  static boolean keepsAddresses(GlobalUsage.Uses uses, Spec spec) {
    return uses.readsAddresses()
        || uses.globals().stream().anyMatch(GlobalUsage.Global::variable)
        || spec.mentions(Type.Handle.class);
  }

  public boolean isEmpty() {
    return known && variables.isEmpty() && constants.isEmpty();
  }

  /** Whether the two functions have any of these in common. */
  public boolean overlaps(SharedGlobals other) {
    return !sharedWith(other).isEmpty()
        || !other.sharedWith(this).isEmpty()
        || !Collections.disjoint(constants, other.constants);
  }

  /** Those of its variables that the other function reaches, or may. */
  public List<Global> sharedWith(SharedGlobals other) {
    List<Global> shared = new ArrayList<>(0);
    for (Global variable : variables) {
      if (other.known ? other.variables.contains(variable) : !variable.local()) {
        shared.add(variable);
      }
    }
    return shared;
  }
}
