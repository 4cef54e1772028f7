package cljzig.program;

import cljzig.build.Footprint;
import cljzig.build.Library;
import cljzig.build.LibrarySource;
import cljzig.build.ZigFunction;
import cljzig.codegen.Body;
import cljzig.contract.Type;
import cljzig.external.Externals;
import cljzig.layout.Passing;
import cljzig.library.Carrying;
import cljzig.library.NativeLibrary;
import java.util.ArrayList;
import java.util.List;

/** A function in a library that is loaded. */
public record Placement(Library library, NativeLibrary loaded, Library.Export export) {
  public ZigFunction function() {
    return export.function();
  }

  /** Another function of the same library. */
  Placement beside(Library.Export other) {
    return new Placement(library, loaded, other);
  }

  Footprint footprint() {
    return export.footprint();
  }

  public boolean isQuick() {
    LibrarySource source = library.source();
    return source != null && source.setting().quick();
  }

  /** Its handles whose types carry that much, or more. */
  List<Type.Handle> handlesCarrying(Carrying atLeast) {
    List<Type.Handle> all = Passing.handles(function().spec());
    List<Type.Handle> carriers = new ArrayList<>(0);
    for (int i = 0; i < all.size(); i++) {
      if (Carrying.of(loaded, export.symbol(), i).compareTo(atLeast) >= 0) {
        carriers.add(all.get(i));
      }
    }
    return carriers;
  }

  boolean hasOnlyData() {
    return handlesCarrying(Carrying.BACK_END).isEmpty()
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
  boolean isBeside(Placement other) {
    return loaded.equals(other.loaded);
  }

  /** Whether the two ought to be in one library, and could be. */
  boolean belongsWith(Placement other) {
    return footprint().overlaps(other.footprint())
        && function().buildOptions().equals(other.function().buildOptions());
  }
}
