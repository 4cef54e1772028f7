package cljzig.defining.bake;

import cljzig.base.host.Notices;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.bake.LibraryBaker.Baked;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Warns of C that goes into several libraries of one target, whose functions shared it so far. */
final class DuplicateCWarning {
  private DuplicateCWarning() {}

  static void tell(List<Baked> all) {
    Map<List<String>, ZigFunction> firstUsers = new HashMap<>();
    Set<String> told = new HashSet<>();
    for (Baked baked : all.stream().filter(one -> !one.exports().isEmpty()).toList()) {
      ZigFunction user = baked.exports().keySet().iterator().next();
      for (String code : user.externals().linkedIn()) {
        ZigFunction other = firstUsers.putIfAbsent(List.of(baked.job().target().id(), code), user);
        if (other != null && told.add(code)) {
          Notices.say(
              ("%s and %s have different build options, so each is baked with its own copy of %s"
                      + " and of its variables. A handle from one must not be given to the other.")
                  .formatted(other.spec().qualifiedName(), user.name(), code));
        }
      }
    }
  }
}
