package cljzig.building.artifact;

import cljzig.base.data.Digest;
import cljzig.base.host.Settings;
import cljzig.building.codegen.Generator;
import cljzig.building.codegen.Listing;
import cljzig.building.codegen.MergedFile;
import cljzig.building.compiler.Recipe;
import cljzig.building.compiler.Target;
import cljzig.building.external.EmbeddedC;
import cljzig.building.external.Externals;
import cljzig.model.analysis.Body;
import cljzig.model.analysis.Deinits;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import cljzig.model.signature.Spec;
import cljzig.model.source.Imports;
import cljzig.model.source.Location;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Names;
import cljzig.model.type.Type;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The Zig files of one library, for functions with the same build options. Each body's file stays a
 * file of its own, where it lay among the others, so that whoever imports it meets the same
 * globals. Functions that reach the same {@code defz} have to be in one file, and are merged.
 */
public final class LibrarySource {
  private static final String ROOT = "clj-zig-library.zig";

  /**
   * How to build, apart from the functions' own options.
   *
   * @param baked the target of a library for a jar; null for one that is to run here
   * @param errors the names that are to have the first error numbers
   * @param lasting whether its globals are to outlive it
   * @param quick whether the build is to be fast, and the library slow
   */
  public record Setting(
      @Nullable Target baked, List<String> errors, boolean lasting, boolean quick) {
    public Setting(@Nullable Target baked, List<String> errors) {
      this(baked, errors, false, false);
    }
  }

  /** A generated file, and the index of the function of each listing in it. */
  private record Unit(MergedFile file, List<Integer> functions) {}

  /** A line of one function's own listing. {@code users} are all the functions that have it. */
  record Line(int function, Listing listing, int line, int indent, List<Integer> users) {}

  private final List<ZigFunction> functions;
  private final Setting setting;
  private final List<String> symbols = new ArrayList<>();
  private final List<Listing> listings = new ArrayList<>();
  private final Map<String, Unit> units = new LinkedHashMap<>();
  private final SortedMap<String, byte[]> files = new TreeMap<>();
  private final Map<String, String> digests = new HashMap<>();
  private final Map<String, ZigSource> imported = new HashMap<>();
  private final Set<ZigFunction> misfits = new LinkedHashSet<>();
  private final Options options;
  private final Externals externals;
  private final boolean otherReading;
  private boolean hasOtherReading;
  private @Nullable Recipe recipe;

  public LibrarySource(List<ZigFunction> functions, Setting setting) {
    this(functions, setting, false);
  }

  private LibrarySource(List<ZigFunction> functions, Setting setting, boolean otherReading) {
    this.functions = List.copyOf(functions);
    this.setting = setting;
    this.otherReading = otherReading;
    options =
        tracked(functions.getFirst().spec()).options().with("zig/version", version().toString());
    List<String> headers = new ArrayList<>();
    for (ZigFunction function : functions) {
      Spec spec = tracked(function.spec());
      symbols.add(symbolFor(function));
      List<Listing> readings =
          Generator.readings(spec.withSymbol(symbols.getLast()), function.body(), function.reach());
      listings.add(otherReading ? readings.getLast() : readings.getFirst());
      hasOtherReading |= !otherReading && readings.size() > 1;
      headers.addAll(function.imports().headers());
    }
    externals = new Externals(options, headers.stream().distinct().toList());
    lay(FileGroup.of(functions));
  }

  /** Whether the setting {@code track-allocations} is on. */
  public static boolean tracksAll() {
    String value = Settings.get("track-allocations");
    if (value != null && !value.equals("true") && !value.equals("false")) {
      throw Settings.invalid("track-allocations", value, "true or false");
    }
    // A bare -Dclj-zig.track-allocations has an empty value.
    return "true".equals(value) || "".equals(System.getProperty("clj-zig.track-allocations"));
  }

  public List<ZigFunction> functions() {
    return functions;
  }

  public ZigVersion version() {
    return functions.getFirst().version();
  }

  public Setting setting() {
    return setting;
  }

  /** The same functions, for a quick build or for an optimised one. */
  public LibrarySource built(boolean quickly) {
    return new LibrarySource(
        functions,
        new Setting(setting.baked(), setting.errors(), setting.lasting(), quickly),
        otherReading);
  }

  /** What the exports of the function at that index start with. */
  public String symbol(int function) {
    return symbols.get(function);
  }

  public Externals externals() {
    return externals;
  }

  public synchronized Recipe recipe() {
    if (recipe == null) {
      Target baked = setting.baked();
      Target target = baked != null ? baked : Target.local(options.text("zig/cpu"));
      recipe =
          new Recipe(
              ROOT,
              files,
              options,
              EmbeddedC.addTo(
                  externals.linkage(target, baked != null), files, options, target, baked != null),
              target,
              baked != null,
              setting.quick(),
              setting.lasting() && functions.stream().anyMatch(LibrarySource::throwsErrors));
    }
    return recipe;
  }

  /** The generated file that has the function at that index. */
  public String textOf(int function) {
    return Objects.requireNonNull(units.get(fileOf(function))).file().text();
  }

  /** The name of that file in the recipe. */
  public String fileOf(int function) {
    for (Map.Entry<String, Unit> unit : units.entrySet()) {
      if (unit.getValue().functions().contains(function)) {
        return unit.getKey();
      }
    }
    throw new IndexOutOfBoundsException(function);
  }

  /** Every generated file, for the user to read. */
  String text() {
    StringJoiner text = new StringJoiner("\n");
    units.forEach(
        (path, unit) ->
            text.add((units.size() > 1 ? "// " + path + "\n" : "") + unit.file().text()));
    return text.toString();
  }

  /** This, and then what to try if Zig refuses it over a const. See {@link Generator#readings}. */
  List<Supplier<LibrarySource>> readings() {
    return hasOtherReading
        ? List.of(() -> this, () -> new LibrarySource(functions, setting, true))
        : List.of(() -> this);
  }

  /** The functions that need another file than an earlier one does, under the same name. */
  Set<ZigFunction> misfits() {
    return misfits;
  }

  Listing listing(int function) {
    return listings.get(function);
  }

  Set<String> fileNames() {
    return files.keySet();
  }

  /** None, unless the file is a generated one. */
  List<ZigFunction> functionsIn(String file) {
    Unit unit = units.get(file);
    return unit == null ? List.of() : unit.functions().stream().map(functions::get).toList();
  }

  boolean isGenerated(String file) {
    return units.containsKey(file);
  }

  /** Null unless {@code file} is a generated one. */
  @Nullable Line line(String file, int number) {
    Unit unit = units.get(file);
    MergedFile.Line line = unit == null ? null : unit.file().line(number);
    if (unit == null || line == null) {
      return null;
    }
    List<Integer> users = line.listings().stream().map(unit.functions()::get).toList();
    return new Line(
        users.getFirst(), listings.get(users.getFirst()), line.line(), line.indent(), users);
  }

  @Nullable ZigSource imported(String file) {
    return imported.get(file);
  }

  private static boolean throwsErrors(ZigFunction function) {
    return function.spec().options().throwsErrors()
        && function.spec().mentions(Type.ErrorUnion.class);
  }

  private Spec tracked(Spec spec) {
    return setting.baked() == null && tracksAll()
        ? spec.withOptions(spec.options().with("zig/track-allocations", true))
        : spec;
  }

  /** The arities and instances of one name are numbered. A raw file has chosen for itself. */
  private String symbolFor(ZigFunction function) {
    String symbol = function.spec().symbol();
    for (int n = 2; symbols.contains(symbol) && !(function.body() instanceof Body.Raw); n++) {
      symbol = function.spec().symbol() + "_no" + n;
    }
    return symbol;
  }

  private void lay(List<FileGroup> groups) {
    for (FileGroup group : groups) {
      ZigFunction first = functions.get(group.functions().getFirst());
      String path = group.folder() + first.fileName();
      while (units.containsKey(path)) {
        path += ".zig";
      }
      MergedFile file = MergedFile.of(group.functions().stream().map(listings::get).toList());
      units.put(path, new Unit(file, group.functions()));
      String text =
          version().findsPrivateDeclarations() ? file.text() : Deinits.madePublic(file.text());
      files.put(path, text.getBytes(StandardCharsets.UTF_8));
      digests.put(path, Digest.ofText(first.body().source().text()));
    }
    for (FileGroup group : groups) {
      for (int index : group.functions()) {
        addImports(functions.get(index), group.folder());
      }
    }
    files.put(ROOT, root(groups.getFirst()).getBytes(StandardCharsets.UTF_8));
  }

  private void addImports(ZigFunction function, String folder) {
    Imports imports = function.imports();
    Map<String, String> needed = new LinkedHashMap<>();
    for (String path : imports.contents().keySet()) {
      String placed = Location.confine(folder + path);
      if (placed == null) {
        continue;
      }
      needed.put(placed, imports.digest(path));
      files.putIfAbsent(placed, imports.contents().get(path));
      ZigSource source = imports.source(path);
      if (source != null) {
        imported.putIfAbsent(placed, source);
      }
    }
    if (function.file() != null) {
      ZigSource body = function.body().source();
      needed.put(body.origin().home(), Digest.ofText(body.text()));
    }
    needed.forEach(
        (path, digest) -> {
          if (!digests.computeIfAbsent(path, _ -> digest).equals(digest)) {
            misfits.add(function);
          }
        });
  }

  /** The file that the runtime imports. */
  private String root(FileGroup first) {
    StringBuilder text = new StringBuilder();
    if (!setting.errors().isEmpty()) {
      StringJoiner errors = new StringJoiner(", ", "pub const __errors = error{ ", " };\n");
      setting.errors().forEach(name -> errors.add(Names.identifier(name)));
      text.append(errors);
    }
    String importFirst = "@import(" + Names.literal(units.keySet().iterator().next()) + ")";
    for (String name : listings.get(first.functions().getFirst()).settings()) {
      text.append("pub const " + name + " = " + importFirst + "." + name + ";\n");
    }
    text.append("comptime {\n");
    if (!setting.errors().isEmpty()) {
      // In a Debug build this block is analysed before the runtime's.
      text.append("    _ = __errors;\n");
    }
    if (setting.lasting()) {
      // The compiler lists its errors only for a library that names one.
      text.append("    _ = &@import(\"root\").errors.nameOf;\n");
    }
    for (String path : units.keySet()) {
      text.append("    _ = @import(" + Names.literal(path) + ");\n");
    }
    return text.append("}\n").toString();
  }
}
