package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.importing.binding.Bindings.Binding;
import cljzig.importing.binding.Bindings.Kind;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Settles which declaration has a Var's name, where several come to the same one. */
final class NameClashes {
  private NameClashes() {}

  /**
   * A type yields its Var, and can still be named. Nobody can rename what a header declares, so
   * there the others keep their spelling in C.
   *
   * @param skipped gains those that are left with no name
   */
  static List<Binding> settled(List<Binding> vars, boolean ofHeader, Map<String, String> skipped) {
    Map<String, Binding> owners = new HashMap<>();
    vars.forEach(var -> owners.merge(var.name(), var, NameClashes::stronger));
    List<Binding> settled = new ArrayList<>();
    Set<String> types = new HashSet<>();
    for (Binding var : vars) {
      Binding owner = owners.getOrDefault(var.name(), var);
      if (var.kind() == Kind.TYPE) {
        if (owner.kind() == Kind.TYPE && types.add(var.name())) {
          settled.add(var);
        }
      } else if (owner.source().equals(var.source())) {
        settled.add(var);
      } else if (!ofHeader) {
        throw Failure.of(
                "name-collision",
                "%s and %s would both be %s in Clojure. Leave one out with :exclude."
                    .formatted(owner.source(), var.source(), var.name()))
            .with("names", Data.vector(owner.source(), var.source()))
            .build();
      } else if (owners.containsKey(var.source())) {
        skipped.put(
            var.source(),
            "would be %s in Clojure, as %s is; leave that out with :exclude, to import %s"
                .formatted(var.name(), owner.source(), var.source()));
      } else {
        settled.add(
            new Binding(
                var.kind(), var.source(), var.source(), var.doc(), var.value(), var.entry()));
      }
    }
    return settled;
  }

  private static Binding stronger(Binding first, Binding second) {
    if (first.kind() == Kind.TYPE || second.kind() == Kind.TYPE) {
      return second.kind() == Kind.TYPE ? first : second;
    }
    return ClojureNames.isPlainer(second.source(), first.source(), first.name()) ? second : first;
  }
}
