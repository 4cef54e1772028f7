package cljzig.define;

import cljzig.cache.Cache;
import cljzig.codegen.Diagnostics;
import cljzig.codegen.Position;
import cljzig.compiler.Recipe;
import cljzig.compiler.ZigBuild;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.contract.Spec;
import cljzig.source.LiteralOrigin;
import cljzig.toolchain.Toolchain;
import clojure.lang.ExceptionInfo;
import clojure.lang.RT;
import java.io.File;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** A library that has just been compiled, and the reading that it was compiled from. */
@SuppressWarnings("ArrayRecordComponent")
record Compilation(Plan.Reading reading, byte[] library) {

  /** Compiles the first reading, and the others only if what is wrong with it is a const. */
  static Compilation of(Plan plan, List<Plan.Reading> readings, Toolchain zig, Cache cache) {
    plan.externals().requireModules(readings.getFirst().recipe().target().id());
    ZigBuild.Result first = ZigBuild.run(readings.getFirst().recipe(), zig, cache);
    if (first.library() != null) {
      return new Compilation(readings.getFirst(), first.library());
    }
    for (Plan.Reading other :
        first.stderr().contains("const")
            ? readings.subList(1, readings.size())
            : List.<Plan.Reading>of()) {
      byte[] library = ZigBuild.run(other.recipe(), zig, cache).library();
      if (library != null) {
        return new Compilation(other, library);
      }
    }
    throw failure(plan, readings.getFirst(), first, cache);
  }

  static Cache.Entry entry(Plan plan, Recipe recipe) {
    return new Cache.Entry(plan.name(), recipe.key(), recipe.target().extension());
  }

  private static ExceptionInfo failure(
      Plan plan, Plan.Reading reading, ZigBuild.Result result, Cache cache) {
    Spec spec = plan.spec();
    Position form =
        LiteralOrigin.ofForm(
            plan.site(), RT.printString(spec.signature()), "signature of " + plan.name());
    Diagnostics diagnostics =
        Diagnostics.of(
            result.stderr(), reading.listing(), new SourceMap(plan, reading.listing()), form);
    Path source = cache.publishSource(entry(plan, reading.recipe()), reading.listing().text());
    Failure failure =
        Failure.of("zig/compile-failed", "Could not compile defnz " + spec.qualifiedName() + ".")
            .with("var", spec.qualifiedName())
            .with("signature", spec.signature())
            .with("zig/source-path", source.toString())
            .with("zig/stderr", diagnostics.text().isBlank() ? crashed(result) : diagnostics.text())
            .with("zig/exit-code", (long) result.exitCode());
    Position first = diagnostics.first() == null ? form : diagnostics.first();
    blame(failure, plan, result.stderr());
    return Explanation.explained(first.addTo(failure).build());
  }

  private static String crashed(ZigBuild.Result result) {
    return "Zig crashed or was killed, with exit code " + result.exitCode() + " and no message.";
  }

  private static void blame(Failure failure, Plan plan, String stderr) {
    for (Map.Entry<String, Path> module : plan.externals().roots().entrySet()) {
      if (stderr.contains(module.getValue().getParent() + File.separator)) {
        failure.with("zig/origin", Data.keyword("module")).with("zig/module", module.getKey());
        return;
      }
      failure.with("zig/origin", Data.keyword("wrapper"));
    }
  }
}
