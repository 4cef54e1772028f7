package cljzig.define;

import cljzig.cache.Cache;
import cljzig.codegen.Body;
import cljzig.codegen.Listing;
import cljzig.codegen.Source;
import cljzig.contract.Data;
import cljzig.layout.Descriptors;
import cljzig.layout.Layouts;
import cljzig.source.Location;
import cljzig.source.Origin;
import clojure.lang.IPersistentMap;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A function's library, on disk and ready to load.
 *
 * @param listing what this release generates for the function; null if its source is absent
 * @param baked whether the library came from a jar, and so has no debug information
 * @param cached whether it was on disk already
 */
record Artifact(Plan plan, @Nullable Listing listing, Path library, boolean baked, boolean cached) {

  @Nullable SourceMap sourceMap() {
    return baked || listing == null ? null : new SourceMap(plan, listing);
  }

  /** The value of {@code clj-zig/compile!}. */
  IPersistentMap toData() {
    return Data.map(
        "spec", new Descriptors(Layouts.host()).spec(plan.spec()),
        "body", plan.body().source().text(),
        "generated-source", listing == null ? null : listing.text(),
        "library", library.toString(),
        "source-path", baked ? null : Cache.sourceOf(library).toString(),
        "symbol", plan.spec().symbol(),
        "status", Data.keyword(cached ? "cached" : "compiled"),
        "modules", plan.externals().moduleData());
  }

  /** The value of {@code :clj-zig/info}. */
  IPersistentMap info() {
    Body body = plan.body();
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
            toData(),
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
        Data.assoc(select(flat, "spec", "symbol"), "signature", plan.spec().signature()),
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

  private @Nullable Object importedFiles() {
    List<Object> files = new ArrayList<>();
    for (String path : plan.imports().contents().keySet()) {
      Source source = plan.imports().source(path);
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
