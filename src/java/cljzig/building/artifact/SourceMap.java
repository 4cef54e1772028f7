package cljzig.building.artifact;

import cljzig.base.debug.SourceLine;
import cljzig.building.codegen.Diagnostics;
import cljzig.building.codegen.MergedFile;
import cljzig.building.compiler.ZigBuild;
import cljzig.model.analysis.Body;
import cljzig.model.source.Location;
import cljzig.model.source.Origin;
import cljzig.model.syntax.LineMapper;
import cljzig.model.syntax.Position;
import cljzig.model.syntax.ZigSource;
import clojure.lang.Symbol;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Maps the places that the compiler and the debug information name to those the user wrote.
 *
 * @param function the one at {@code index} in the source, as it was last evaluated: its form may
 *     have moved since the library was built
 */
public record SourceMap(LibrarySource source, int index, ZigFunction function)
    implements LineMapper, Diagnostics.Files {
  /** The generated function that holds an inline body. */
  private static final String BODY = "__impl";

  @Override
  public boolean isUnit(String path) {
    String name = ZigBuild.nameInRecipe(path);
    return name != null && source.isGenerated(name);
  }

  @Override
  public @Nullable Position locate(String path, int line, int column) {
    String name = ZigBuild.nameInRecipe(path);
    LibrarySource.Line generated = name == null ? null : source.line(name, line);
    if (generated != null) {
      Position position = generated.listing().locate(generated.line(), column + generated.indent());
      return position != null && generated.function() == index
          ? function.listing().locate(generated.line(), column + generated.indent())
          : position;
    }
    ZigSource file = name == null ? moduleFile(path) : source.imported(name);
    return file == null ? null : file.locate(line, column);
  }

  @Override
  public @Nullable StackTraceElement frame(SourceLine line) {
    String name = ZigBuild.nameInRecipe(line.file());
    if (name == null) {
      // Code that the optimiser has merged has no line, and its file is that of any of its parts.
      return line.line() == 0 || ZigBuild.isRuntime(line.file()) ? null : line.toFrame();
    }
    Position at = locate(line.file(), line.line(), line.column());
    if (at == null) {
      return null;
    }
    String file = at.file() == null ? at.label() : at.file();
    String declared = MergedFile.original(line.function());
    StackTraceElement frame = new SourceLine(declared, file, at.line(), 0).toFrame();
    LibrarySource.Line generated = source.line(name, line.line());
    if (generated == null || file.endsWith(".zig")) {
      return frame;
    }
    // Zig that is written in a Clojure file goes by its namespace, and a body by its Var.
    Symbol var = source.functions().get(generated.function()).spec().qualifiedName();
    String method = declared.equals(BODY) ? var.getName() : frame.getMethodName();
    return new StackTraceElement(var.getNamespace(), method, file, at.line());
  }

  @Override
  public @Nullable Position start() {
    return function.body() instanceof Body.Inline inline
        ? inline.source().locate(inline.source().tokens().at(0).start())
        : null;
  }

  private @Nullable ZigSource moduleFile(String path) {
    // The compiler may name it by way of the build's folder, which is gone.
    Path direct = Path.of(path).normalize();
    if (source.externals().moduleOf(direct) == null) {
      return null;
    }
    Location file = Location.file(direct.toString());
    String text = file.readText();
    return text == null ? null : ZigSource.of(text, new Origin.OfFile(file));
  }
}
