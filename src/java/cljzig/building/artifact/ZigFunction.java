package cljzig.building.artifact;

import cljzig.base.data.Data;
import cljzig.base.data.Digest;
import cljzig.building.codegen.Generator;
import cljzig.building.codegen.Listing;
import cljzig.building.external.Externals;
import cljzig.model.analysis.Body;
import cljzig.model.analysis.Reachability;
import cljzig.model.namespace.Declarations;
import cljzig.model.namespace.VisibleDeclarations;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import cljzig.model.signature.Spec;
import cljzig.model.source.Imports;
import cljzig.model.source.Location;
import cljzig.model.source.Origin;
import cljzig.model.source.Site;
import cljzig.model.syntax.Fragment;
import cljzig.model.type.Type;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.RT;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One arity, or one comptime instance, with everything that it reached when it was defined. Later
 * declarations do not change it.
 */
public final class ZigFunction {
  /** Equal for functions that compile to the same code. */
  public record Key(String listing, String files, Object options, Map<String, String> externals) {}

  private final Site site;
  private final Spec spec;
  private final ZigVersion version;
  private final int arguments;
  private final WrittenBody written;
  private final Supplier<Spec> presentSpec;
  private final VisibleDeclarations scope;
  private final Reachability reach;
  private final Imports imports;
  private final Externals externals;
  private @Nullable Key key;

  /**
   * Reads all that the function reaches.
   *
   * @param spec gives its contract, with the types as they are when it is asked
   * @param arguments how many its Clojure function takes; a rest argument counts as one
   */
  public ZigFunction(Site site, Supplier<Spec> spec, int arguments, WrittenBody written) {
    this.site = site;
    Spec own = spec.get();
    this.presentSpec = spec;
    this.arguments = arguments;
    this.written = written;
    scope = new VisibleDeclarations(own);
    reach = Reachability.of(own, body(), scope);
    scope.requireNothingHidden(reach);
    imports = new Imports(written.files(), fileName());
    written.givenFiles().forEach(imports::add);
    imports.follow(Fragment.whole(body().source()));
    for (Fragment text : reach.texts().values()) {
      imports.follow(text);
    }
    Options options = Declarations.of(own.namespace()).serving(imports.modules(), own.options());
    this.spec = own.withOptions(options);
    this.version = ZigVersion.of(options);
    Supplier<Externals> reading = () -> new Externals(options, imports.headers());
    externals =
        written.isImported()
            ? written.files().once(List.of(options, imports.headers()), Externals.class, reading)
            : reading.get();
  }

  /** The same function, with the files, types and declarations as they are now. */
  public ZigFunction present() {
    Options options = spec.options();
    return new ZigFunction(
        site,
        () -> presentSpec.get().withOptions(options),
        arguments,
        written.readAgain(site, spec.name(), options));
  }

  public Site site() {
    return site;
  }

  public Spec spec() {
    return spec;
  }

  /** The release that its options name, or else the default when it was defined. */
  public ZigVersion version() {
    return version;
  }

  public String name() {
    return spec.name().getName();
  }

  public int arguments() {
    return arguments;
  }

  public WrittenBody written() {
    return written;
  }

  public Body body() {
    return written.body();
  }

  public boolean isImported() {
    return written.isImported();
  }

  public VisibleDeclarations scope() {
    return scope;
  }

  public Reachability reach() {
    return reach;
  }

  public Imports imports() {
    return imports;
  }

  /** As they were at the definition. */
  public Externals externals() {
    return externals;
  }

  /** As they are now, which is how Zig will read them. */
  public Externals presentExternals() {
    return new Externals(spec.options(), imports.headers());
  }

  /** Why it cannot be built: some source is absent, as from a jar that is baked. */
  public @Nullable ExceptionInfo missing() {
    ExceptionInfo zig = written.missing() != null ? written.missing() : scope.missing();
    return zig != null ? zig : externals.missing();
  }

  /** The body's file, if it has one. */
  public @Nullable Location file() {
    return body().source().origin() instanceof Origin.OfFile(Location file) ? file : null;
  }

  /** The body's own name, so that a file which it imports can import it back. */
  String fileName() {
    Location file = file();
    return file != null && file.name().endsWith(".zig") ? file.name() : "clj-zig-source.zig";
  }

  /** Its Zig, as it would be built alone. */
  public Listing listing() {
    return Generator.readings(spec, body(), reach).getFirst();
  }

  public boolean hasHandles() {
    return spec.mentions(Type.Handle.class);
  }

  /** Equal for functions that can be in one library. */
  public Object buildOptions() {
    Options options = spec.options();
    IPersistentMap chosen = Data.map("zig/optimize", options.optimize(), "zig/version", version);
    for (Map.Entry<?, ?> entry : Data.entries(options.without(Options.OF_ONE_FUNCTION).map())) {
      Keyword option = (Keyword) entry.getKey();
      Object value = entry.getValue() instanceof String one ? Data.vector(one) : entry.getValue();
      if (!option.getNamespace().equals("clj-zig")
          && RT.booleanCast(value)
          && !chosen.containsKey(option)) {
        chosen = chosen.assoc(option, value);
      }
    }
    return Data.assoc(chosen, "std", standardOptions());
  }

  public synchronized Key key() {
    if (key == null) {
      Digest files = new Digest().add(String.valueOf(LibrarySource.tracksAll()));
      imports.contents().forEach((path, bytes) -> files.add(path).add(bytes));
      files.add(body().source().origin().home());
      key = new Key(listing().text(), files.key(), buildOptions(), externals.digests());
    }
    return key;
  }

  /** The standard library reads these once for a whole library. */
  private @Nullable String standardOptions() {
    Fragment declared = reach.texts().get(Fragment.STD_OPTIONS);
    if (file() != null && body().source().text().contains(Fragment.STD_OPTIONS)) {
      for (Fragment own : Fragment.declarations(body().source())) {
        declared = Fragment.STD_OPTIONS.equals(own.name()) ? own : declared;
      }
    }
    return declared == null ? null : declared.text();
  }
}
