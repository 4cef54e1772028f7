package cljzig.defining.program;

import cljzig.building.artifact.GlobalDefinition;
import cljzig.building.artifact.Library;
import cljzig.building.artifact.SharedGlobals;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A lasting variable, constant or function. It lies in the first library that had it. */
public final class Instance {
  final SharedGlobals.Global global;
  final GlobalDefinition definition;
  final long address;

  /** For a quick build's function, the word that says which code it runs. Otherwise zero. */
  final long target;

  /** The instances that its initial value leads to. */
  List<Instance> held = List.of();

  /** Whether any function that reaches it may have run. */
  volatile boolean inUse;

  /** All that its libraries have known of the types that it leads to. */
  private final Map<String, String> types = new HashMap<>();

  private List<String> errors = List.of();

  Instance(Library.Lasting first, long address, long target) {
    global = first.global();
    definition = first.definition();
    this.address = address;
    this.target = target;
  }

  /** Whether a library with that definition and those errors would read it rightly. */
  boolean fits(GlobalDefinition other, List<String> otherErrors) {
    int common = Math.min(errors.size(), otherErrors.size());
    return other.digest().equals(definition.digest())
        && other.types().entrySet().stream()
            .allMatch(
                type -> types.getOrDefault(type.getKey(), type.getValue()).equals(type.getValue()))
        && errors.subList(0, common).equals(otherErrors.subList(0, common));
  }

  /** Notes what one more library may put in it. */
  void share(GlobalDefinition other, List<String> otherErrors) {
    types.putAll(other.types());
    if (other.hasErrors() && otherErrors.size() > errors.size()) {
      errors = otherErrors;
    }
  }
}
