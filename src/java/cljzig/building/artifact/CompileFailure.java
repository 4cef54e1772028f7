package cljzig.building.artifact;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.cache.Cache;
import cljzig.building.codegen.Diagnostics;
import cljzig.building.compiler.VersionHint;
import cljzig.building.compiler.ZigBuild;
import cljzig.building.external.Externals;
import cljzig.model.signature.Spec;
import cljzig.model.source.LiteralOrigin;
import cljzig.model.syntax.Position;
import clojure.lang.ExceptionInfo;
import clojure.lang.RT;
import java.io.File;
import java.nio.file.Path;
import java.util.Map;

/** The exception for a function that does not compile, told at the user's own lines. */
final class CompileFailure {
  private CompileFailure() {}

  /** {@code source} has the one function. */
  static ExceptionInfo of(LibrarySource source, ZigBuild.Result result, Cache cache) {
    ZigFunction function = source.functions().getFirst();
    Spec spec = function.spec();
    Position form =
        LiteralOrigin.ofForm(
            function.site(), RT.printString(spec.signature()), "signature of " + function.name());
    Diagnostics diagnostics =
        Diagnostics.of(
            result.stderr(), source.listing(0), new SourceMap(source, 0, function), form);
    Path path = cache.publishSource(CachedBuilds.entry(source), source.text());
    Failure failure =
        Failure.of("zig/compile-failed", "Could not compile defnz " + spec.qualifiedName() + ".")
            .with("var", spec.qualifiedName())
            .with("signature", spec.signature())
            .with("zig/source-path", path.toString())
            .with("zig/stderr", diagnostics.text().isBlank() ? crashed(result) : diagnostics.text())
            .with("zig/exit-code", (long) result.exitCode());
    Position first = diagnostics.first() == null ? form : diagnostics.first();
    blame(failure, source.externals(), result.stderr());
    return VersionHint.of(source.recipe().options())
        .addTo(FailureReport.explained(first.addTo(failure).build()), result.stderr(), null);
  }

  private static String crashed(ZigBuild.Result result) {
    return "Zig crashed or was killed, with exit code " + result.exitCode() + " and no message.";
  }

  private static void blame(Failure failure, Externals externals, String stderr) {
    for (Map.Entry<String, Path> module : externals.roots().entrySet()) {
      if (stderr.contains(module.getValue().getParent() + File.separator)) {
        failure.with("zig/origin", Data.keyword("module")).with("zig/module", module.getKey());
        return;
      }
      failure.with("zig/origin", Data.keyword("wrapper"));
    }
  }
}
