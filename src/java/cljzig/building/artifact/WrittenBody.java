package cljzig.building.artifact;

import cljzig.base.data.Failure;
import cljzig.model.analysis.Body;
import cljzig.model.options.Options;
import cljzig.model.source.LiteralOrigin;
import cljzig.model.source.Location;
import cljzig.model.source.Origin;
import cljzig.model.source.Site;
import cljzig.model.source.SourceFiles;
import cljzig.model.syntax.NamespaceComment;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Names;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A function's body, as it was read when its form was evaluated.
 *
 * @param givenFiles files that came as text, by relative path
 * @param missing why the body is empty: its file is absent, and a baked library may stand in
 */
public record WrittenBody(
    Body body, SourceFiles files, Map<String, String> givenFiles, @Nullable ExceptionInfo missing) {

  private static final ZigSource IMPORTED = ZigSource.of("", new Origin.OfImport());

  /** A call of a function that some declaration leads to. */
  public static WrittenBody imported(
      String entry, SourceFiles files, @Nullable ExceptionInfo missing) {
    return new WrittenBody(new Body.File(IMPORTED, entry, true), files, Map.of(), missing);
  }

  public static WrittenBody inline(Site site, Symbol name, String text) {
    return new WrittenBody(
        new Body.Inline(literal(site, name, text), List.of()), new SourceFiles(), Map.of(), null);
  }

  public static ZigSource literal(Site site, Symbol name, String text) {
    return ZigSource.of(text, new LiteralOrigin(site, "body of " + name.getName()));
  }

  /** From the file that {@code :zig/file} names, or else from the namespace's own. */
  public static WrittenBody fromFile(Site site, Symbol name, Options options) {
    SourceFiles files = new SourceFiles();
    String path = options.text("zig/file");
    ZigSource source;
    ExceptionInfo missing = null;
    try {
      source = path == null ? namespaceFile(site, files) : read(path, site.candidates(path), files);
      requireOwnHeader(site, source);
    } catch (ExceptionInfo e) {
      if (!Failure.hasCode(e, "zig-file-not-found")) {
        throw e;
      }
      missing = e;
      source = literal(site, name, "");
    }
    Body body =
        options.isSet("zig/raw")
            ? new Body.Raw(source)
            : new Body.File(source, entry(name, options));
    return new WrittenBody(body, files, Map.of(), missing);
  }

  /** With its file, and all that it imports, as they are now. */
  public WrittenBody readAgain(Site site, Symbol name, Options options) {
    if (body instanceof Body.Inline || isImported()) {
      return new WrittenBody(body, new SourceFiles(), givenFiles, missing);
    }
    WrittenBody again = fromFile(site, name, options);
    return body instanceof Body.File file && file.reflected() ? again.reflected() : again;
  }

  /** Whether it calls a function of an import, and so has no text of its own. */
  public boolean isImported() {
    return body.source().origin() instanceof Origin.OfImport;
  }

  /** For a signature that was inferred. */
  public WrittenBody reflected() {
    return body instanceof Body.File file
        ? calling(new Body.File(file.source(), file.entry(), true))
        : this;
  }

  public WrittenBody calling(Body other) {
    return new WrittenBody(other, files, givenFiles, missing);
  }

  public static ZigSource namespaceFile(Site site, SourceFiles files) {
    List<Location> candidates = site.namespaceFiles();
    if (!site.hasFile() && files.first(candidates) == null) {
      throw Failure.of(
              "no-namespace-file",
              "A defnz without a body uses its namespace's .zig file, and "
                  + site.namespace()
                  + " is not being loaded from a file. Give it a body, or {:zig/file"
                  + " \"path.zig\"}.")
          .build();
    }
    return read(candidates.getFirst().path(), candidates, files);
  }

  public static ZigSource read(String path, List<Location> candidates, SourceFiles files) {
    SourceFiles.Found found = files.first(candidates);
    if (found == null) {
      throw SourceFiles.notFound(path, candidates);
    }
    return found.source();
  }

  public static String entry(Symbol name, Options options) {
    String given = options.text("zig/fn");
    if (given == null && !Names.isIdentifier(Names.plain(name))) {
      throw Failure.of(
              "entry-name-needed",
              name + " is no Zig identifier, so name its function with :zig/fn.")
          .with("name", name)
          .build();
    }
    return given == null ? Names.plain(name) : given;
  }

  public WrittenBody with(List<Body.Constant> constants) {
    return new WrittenBody(new Body.Inline(body.source(), constants), files, givenFiles, missing);
  }

  private static void requireOwnHeader(Site site, ZigSource source) {
    String declared = NamespaceComment.namespaceOf(source);
    String expected = site.namespace().toString();
    if (declared != null
        && !declared.equals(expected)
        && source.origin() instanceof Origin.OfFile(Location file)) {
      throw Failure.of(
              "namespace-mismatch",
              file.name() + " says that it belongs to " + declared + ", not to " + expected + ".")
          .with("clj-zig/file", file.address())
          .with("clj-zig/declared", declared)
          .with("clj-zig/expected", expected)
          .build();
    }
  }
}
