package cljzig.defining.program;

import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.SharedGlobals;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.external.Externals;
import cljzig.model.analysis.Body;
import cljzig.model.layout.Passing;
import cljzig.model.type.Type;
import cljzig.running.library.HandleContent;
import cljzig.running.library.NativeLibrary;
import java.util.ArrayList;
import java.util.List;

/** A function in a library that is loaded. */
public record LoadedFunction(Library library, NativeLibrary loaded, Library.Export export) {
  public ZigFunction function() {
    return export.function();
  }

  /** Another function of the same library. */
  LoadedFunction beside(Library.Export other) {
    return new LoadedFunction(library, loaded, other);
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

  boolean hasOnlyData() {
    return handlesCarrying(HandleContent.BACK_END).isEmpty()
        && !(function().body() instanceof Body.Raw && function().hasHandles());
  }

  /** Whether it has C code whose state a baked library would hold a copy of. */
  boolean hasC() {
    Externals externals = function().externals();
    return externals.needsBuilding() && !externals.linkedIn().isEmpty();
  }

  boolean isBaked() {
    return library.source() == null;
  }

  /** Whether the two see one instance of each global. */
  boolean isBeside(LoadedFunction other) {
    return loaded.equals(other.loaded);
  }

  /** Whether the two ought to be in one library, and could be. */
  boolean belongsWith(LoadedFunction other) {
    return footprint().overlaps(other.footprint())
        && function().buildOptions().equals(other.function().buildOptions());
  }
}
