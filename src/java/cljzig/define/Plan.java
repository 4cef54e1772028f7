package cljzig.define;

import cljzig.codegen.Body;
import cljzig.codegen.Fragment;
import cljzig.codegen.Generator;
import cljzig.codegen.Listing;
import cljzig.codegen.Reach;
import cljzig.compiler.Recipe;
import cljzig.compiler.Target;
import cljzig.contract.Spec;
import cljzig.external.Externals;
import cljzig.namespace.VisibleDeclarations;
import cljzig.source.Imports;
import cljzig.source.Location;
import cljzig.source.Origin;
import cljzig.source.Site;
import clojure.lang.ExceptionInfo;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One function, with everything that it reached when it was defined.
 *
 * @param unit the name of the generated file
 * @param missing why it cannot be built: some source is absent, as from a jar that is baked
 */
record Plan(
    Site site,
    Spec spec,
    Body body,
    VisibleDeclarations scope,
    Reach reach,
    String unit,
    Imports imports,
    Externals externals,
    @Nullable ExceptionInfo missing) {

  /** One way to generate the function, and the recipe that builds it. */
  record Reading(Listing listing, Recipe recipe) {}

  static Plan of(Site site, Spec spec, WrittenBody written) {
    Body body = written.body();
    VisibleDeclarations scope = new VisibleDeclarations(spec);
    Reach reach = Reach.of(spec, body, scope);
    scope.requireNothingHidden(reach);
    // Under the body's own name, so that a file which it imports can import it back.
    String unit =
        body.source().origin() instanceof Origin.OfFile(Location file)
                && file.name().endsWith(".zig")
            ? file.name()
            : "clj-zig-source.zig";
    Imports imports = new Imports(written.files(), unit);
    for (Map.Entry<String, String> file : written.givenFiles().entrySet()) {
      imports.add(file.getKey(), file.getValue());
    }
    imports.follow(Fragment.whole(body.source()));
    for (Fragment text : reach.texts().values()) {
      imports.follow(text);
    }
    Externals externals = new Externals(spec.options(), imports.headers());
    ExceptionInfo missing = written.missing() != null ? written.missing() : scope.missing();
    return new Plan(site, spec, body, scope, reach, unit, imports, externals, missing);
  }

  /** With the modules, headers and libraries as they are now, which is how Zig will read them. */
  Plan refreshed() {
    Externals now = new Externals(spec.options(), imports.headers());
    return new Plan(site, spec, body, scope, reach, unit, imports, now, missing);
  }

  String name() {
    return spec.name().getName();
  }

  /** For this machine. {@code tracked} adds the allocation tracker, whatever the options say. */
  List<Reading> local(boolean tracked) {
    Spec built =
        tracked ? spec.withOptions(spec.options().with("zig/track-allocations", true)) : spec;
    return readings(built, Target.local(spec.options().text("zig/cpu")), false);
  }

  List<Reading> portable(Target target) {
    return readings(spec, target, true);
  }

  private List<Reading> readings(Spec built, Target target, boolean portable) {
    List<Reading> readings = new ArrayList<>();
    for (Listing listing : Generator.readings(built, body, reach)) {
      SortedMap<String, byte[]> files = new TreeMap<>(imports.contents());
      files.put(unit, listing.text().getBytes(StandardCharsets.UTF_8));
      readings.add(
          new Reading(
              listing,
              new Recipe(
                  unit,
                  files,
                  built.options(),
                  externals.roots(),
                  externals.digests(),
                  target,
                  portable)));
    }
    return readings;
  }
}
