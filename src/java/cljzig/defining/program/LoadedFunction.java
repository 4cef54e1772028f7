package cljzig.defining.program;

import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.SharedGlobals;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.external.Externals;
import cljzig.model.layout.Passing;
import cljzig.model.type.Type;
import cljzig.running.library.HandleContent;
import cljzig.running.library.NativeLibrary;
import java.util.ArrayList;
import java.util.List;

/**
 * A function in a library that is loaded.
 *
 * @param instances one for each of the library's lasting globals
 */
public record LoadedFunction(
    Library library, NativeLibrary loaded, List<Instance> instances, Library.Export export) {
  public ZigFunction function() {
    return export.function();
  }

  /** Another function of the same library. */
  LoadedFunction beside(Library.Export other) {
    return new LoadedFunction(library, loaded, instances, other);
  }

  SharedGlobals footprint() {
    return export.footprint();
  }

  public boolean isQuick() {
    LibrarySource source = library.source();
    return source != null && source.setting().quick();
  }

  /** Its handles whose types carry that much, or more. */
  List<Type.Handle> handlesCarrying(HandleContent atLeast) {
    List<Type.Handle> all = Passing.handles(function().spec());
    List<Type.Handle> carriers = new ArrayList<>(0);
    for (int i = 0; i < all.size(); i++) {
      if (HandleContent.of(loaded, export.symbol(), i).compareTo(atLeast) >= 0) {
        carriers.add(all.get(i));
      }
    }
    return carriers;
  }

  /** Whether it has C code whose state a baked library would hold a copy of. */
  boolean hasC() {
    Externals externals = function().externals();
    return externals.needsBuilding() && !externals.linkedIn().isEmpty();
  }

  boolean isBaked() {
    return library.source() == null;
  }

  /** Whether the two are in one library. */
  boolean isBeside(LoadedFunction other) {
    return loaded.equals(other.loaded);
  }

  /** The instances of the lasting variables that it reaches. */
  List<Instance> variables() {
    return instances.stream()
        .filter(each -> footprint().variables().contains(each.global))
        .toList();
  }

  /** Those of its variables of which the other function has another instance, or may. */
  List<SharedGlobals.Global> apartFrom(LoadedFunction other) {
    List<SharedGlobals.Global> apart = footprint().sharedWith(other.footprint());
    apart.removeIf(variable -> instanceOf(variable).equals(other.instanceOf(variable)));
    return apart;
  }

  /** Whether the two ought to be in one library, and could be. */
  boolean belongsWith(LoadedFunction other) {
    boolean lasting = library.isLasting() && other.library.isLasting();
    return (lasting ? !apartFrom(other).isEmpty() : footprint().overlaps(other.footprint()))
        && function().buildOptions().equals(other.function().buildOptions());
  }

  /** A variable that is not lasting goes with its library. */
  private Object instanceOf(SharedGlobals.Global variable) {
    for (Instance instance : instances) {
      if (instance.global.equals(variable)) {
        return instance;
      }
    }
    return loaded;
  }
}
