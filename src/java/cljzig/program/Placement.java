package cljzig.program;

import cljzig.build.Footprint;
import cljzig.build.Library;
import cljzig.build.ZigFunction;
import cljzig.library.NativeLibrary;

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
