package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.cache.Cache;
import cljzig.defining.program.LoadedFunction;
import cljzig.model.analysis.Body;
import cljzig.model.layout.Descriptors;
import cljzig.model.layout.Layouts;
import cljzig.model.source.Location;
import cljzig.model.source.Origin;
import cljzig.model.syntax.ZigSource;
import clojure.lang.IPersistentMap;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is known of a function in its library, as Clojure data. */
record FunctionInfo(LoadedFunction placement) {
  /** The value of {@code clj-zig/compile!}. */
  IPersistentMap artifact() {
    ZigFunction function = placement.function();
    Library library = placement.library();
    return Data.map(
        "spec", new Descriptors(Layouts.host()).spec(function.spec()),
        "body", function.body().source().text(),
        "generated-source", generatedSource(),
        "library", library.path().toString(),
        "source-path", library.source() == null ? null : Cache.sourceOf(library.path()).toString(),
        "symbol", function.spec().symbol(),
        "status", Data.keyword(library.cached() ? "cached" : "compiled"),
        "modules", function.externals().moduleData());
  }

  /** The value of {@code :clj-zig/info}. */
  IPersistentMap full() {
    ZigFunction function = placement.function();
    Body body = function.body();
    Object mode =
        Data.keyword(
            body instanceof Body.Inline ? "inline" : body instanceof Body.File ? "file" : "raw");
    String file =
        body.source().origin() instanceof Origin.OfFile(Location location)
            ? location.address()
            : null;
    String entry = body instanceof Body.File named ? named.entry() : null;
    IPersistentMap flat =
        Data.assoc(
            artifact(),
            "source-mode",
            mode,
            "source-file",
            file,
            "entry",
            entry,
            "aux-files",
            importedFiles());
    return Data.assoc(
        flat,
        "contract",
        Data.assoc(select(flat, "spec", "symbol"), "signature", function.spec().signature()),
        "source",
        Data.assoc(
            select(flat, "body", "generated-source", "entry", "aux-files"),
            "mode",
            mode,
            "file",
            file),
        "build",
        select(flat, "library", "status", "modules"),
        "lifecycle",
        Data.map());
  }

  /** For a baked function, what this release would generate, if its source is at hand. */
  private @Nullable String generatedSource() {
    LibrarySource source = placement.library().source();
    if (source != null) {
      return source.textOf(placement.export().index());
    }
    return placement.function().missing() == null ? placement.function().listing().text() : null;
  }

  private @Nullable Object importedFiles() {
    List<Object> files = new ArrayList<>();
    for (String path : placement.function().imports().contents().keySet()) {
      ZigSource source = placement.function().imports().source(path);
      if (source != null) {
        files.add(Data.map("rel", path, "text", source.text()));
      }
    }
    return files.isEmpty() ? null : Data.vectorOf(files);
  }

  private static IPersistentMap select(IPersistentMap map, String... keys) {
    IPersistentMap selected = Data.map();
    for (String key : keys) {
      selected = Data.assoc(selected, key, Data.get(map, key));
    }
    return selected;
  }
}
