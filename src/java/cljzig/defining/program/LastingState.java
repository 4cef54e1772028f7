package cljzig.defining.program;

import cljzig.base.data.Failure;
import cljzig.building.artifact.GlobalDefinition;
import cljzig.building.artifact.Library;
import cljzig.building.artifact.SharedGlobals;
import cljzig.running.library.NativeLibrary;
import cljzig.running.library.Relocations;
import cljzig.running.memory.Memory;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The globals of a program that outlive its libraries. The program's lock guards them. */
final class LastingState {
  private final Map<SharedGlobals.Global, List<Instance>> known = new HashMap<>();

  /**
   * Points a library that has just been loaded at the instances that the program has, and at its
   * own for the rest. The program is none the wiser until {@link #adopt}.
   *
   * @return an instance for each of its lasting globals
   */
  List<Instance> bind(Library library, NativeLibrary loaded) {
    List<Library.Lasting> globals = library.lasting();
    List<Instance> own = ownInstances(library, loaded);
    List<Instance> chosen = new ArrayList<>(own);
    for (int i = 0; i < globals.size(); i++) {
      Library.Lasting global = globals.get(i);
      for (Instance instance : known.getOrDefault(global.global(), List.of())) {
        if (!isAmbiguous(global, globals) && instance.fits(global.definition(), library.errors())) {
          chosen.set(i, instance);
        }
      }
    }
    // One that began as the address of a variable starts again when that does.
    for (boolean settled = false; !settled; ) {
      settled = true;
      for (int i = 0; i < globals.size(); i++) {
        own.get(i).held =
            globals.get(i).definition().variables().stream().map(chosen::get).toList();
        if (!chosen.get(i).held.equals(own.get(i).held)) {
          chosen.set(i, own.get(i));
          settled = false;
        }
      }
    }
    return relocate(loaded, chosen);
  }

  /** The same for the optimised build of a quick library, which gets exactly what that one has. */
  static List<Instance> bindLike(LoadedFunction quick, Library library, NativeLibrary loaded) {
    List<Instance> chosen = ownInstances(library, loaded);
    List<Instance> left = new ArrayList<>(quick.instances());
    for (int i = 0; i < chosen.size(); i++) {
      Instance own = chosen.get(i);
      for (Instance instance : left) {
        if (instance.global.equals(own.global)
            && instance.definition.digest().equals(own.definition.digest())) {
          chosen.set(i, instance);
          left.remove(instance);
          break;
        }
      }
    }
    for (Instance instance : left) {
      if (instance.definition.variable()) {
        throw Failure.of("zig/compile-failed", "It would lose " + instance.global.name() + ".")
            .build();
      }
    }
    return relocate(loaded, chosen);
  }

  /** Offers a library's instances to those that come after it. */
  void adopt(LoadedFunction built) {
    speedUp(built);
    List<Library.Lasting> globals = built.library().lasting();
    for (int i = 0; i < globals.size(); i++) {
      Instance instance = built.instances().get(i);
      instance.share(globals.get(i).definition(), built.library().errors());
      List<Instance> others = known.computeIfAbsent(instance.global, _ -> new ArrayList<>());
      if (!isAmbiguous(globals.get(i), globals) && !others.contains(instance)) {
        others.add(instance);
      }
    }
  }

  /** Has the pointers to functions of quick builds lead to this library's, if it is optimised. */
  static void speedUp(LoadedFunction built) {
    for (int i = 0; i < built.instances().size() && !built.isQuick(); i++) {
      long target = built.instances().get(i).target;
      if (target != 0 && Relocations.target(built.loaded(), i) == 0) {
        Memory.setWord(target, Relocations.own(built.loaded(), i));
      }
    }
  }

  /** So that a variable whose edit is undone starts again, and has no value from before that. */
  void forgetReplaced(Collection<LoadedFunction> arriving, Stream<LoadedFunction> remaining) {
    Set<Instance> reached = new HashSet<>();
    remaining.forEach(function -> reached.addAll(function.variables()));
    for (LoadedFunction function : arriving) {
      for (Instance variable : function.variables()) {
        known.getOrDefault(variable.global, new ArrayList<>()).retainAll(reached);
      }
    }
  }

  void clear() {
    known.clear();
  }

  private static boolean isAmbiguous(Library.Lasting global, List<Library.Lasting> all) {
    GlobalDefinition definition = global.definition();
    return definition.ambiguous()
        || (definition.variable()
            && all.stream().filter(other -> other.global().equals(global.global())).count() > 1);
  }

  private static List<Instance> ownInstances(Library library, NativeLibrary loaded) {
    List<Instance> own = new ArrayList<>();
    for (Library.Lasting global : library.lasting()) {
      own.add(
          new Instance(
              global, Relocations.own(loaded, own.size()), Relocations.target(loaded, own.size())));
    }
    return own;
  }

  private static List<Instance> relocate(NativeLibrary loaded, List<Instance> instances) {
    if (!instances.isEmpty()) {
      Relocations.bind(loaded, instances.stream().mapToLong(each -> each.address).toArray());
    }
    return List.copyOf(instances);
  }
}
