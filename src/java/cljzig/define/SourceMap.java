package cljzig.define;

import cljzig.codegen.Diagnostics;
import cljzig.codegen.Listing;
import cljzig.codegen.Position;
import cljzig.codegen.Source;
import cljzig.compiler.ZigBuild;
import cljzig.library.Lines;
import cljzig.source.Location;
import cljzig.source.Origin;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Maps the places that the compiler and the debug information name to those the user wrote. */
record SourceMap(Plan plan, Listing listing) implements Lines, Diagnostics.Files {
  @Override
  public boolean isUnit(String path) {
    return plan.unit().equals(ZigBuild.nameInRecipe(path));
  }

  @Override
  public @Nullable Position locate(String path, int line, int column) {
    if (isUnit(path)) {
      return listing.locate(line, column);
    }
    String name = ZigBuild.nameInRecipe(path);
    Source source = name == null ? moduleFile(path) : plan.imports().source(name);
    return source == null ? null : source.locate(line, column);
  }

  private @Nullable Source moduleFile(String path) {
    if (plan.externals().moduleOf(Path.of(path).normalize()) == null) {
      return null;
    }
    Location file = Location.file(path);
    String text = file.readText();
    return text == null ? null : Source.of(text, new Origin.OfFile(file));
  }
}
