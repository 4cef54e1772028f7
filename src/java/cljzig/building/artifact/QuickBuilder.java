package cljzig.building.artifact;

import cljzig.base.host.Parallel;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.IrGraph;
import cljzig.building.compiler.Recipe;
import cljzig.building.compiler.ZigBuild;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.analysis.Statics;
import cljzig.model.syntax.Tokens;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Compiles a set of functions without optimisation, if an optimised library could later take that
 * one's place and nobody could tell.
 */
final class QuickBuilder {
  private static final List<String> FIXED_BY = List.of("zig/optimize", "zig/track-allocations");

  /** Results that use these depend on the back end. Each gives a vector a size of its own. */
  private static final List<String> UNSETTLED = List.of("@setFloatMode", "@Vector");

  private QuickBuilder() {}

  /** Null if it has state, or fails: the optimised build is the one to report that. */
  static Builder.@Nullable Output build(LibrarySource source, Toolchain zig, Cache cache) {
    Recipe recipe = source.recipe();
    if (FIXED_BY.stream().anyMatch(recipe.options()::isSet) || !source.misfits().isEmpty()) {
      return null;
    }
    source.externals().requireModules(recipe.target().id());
    List<Tokens> texts = texts(source);
    if (texts.stream()
        .flatMap(text -> text.all().stream())
        .anyMatch(t -> UNSETTLED.stream().anyMatch(t::is))) {
      return null;
    }
    // A quick build does not say what it reaches, so that is asked beside it.
    List<Supplier<ZigBuild.Result>> runs =
        new ArrayList<>(List.of(() -> ZigBuild.run(recipe, zig, cache)));
    if (texts.stream().anyMatch(Statics::mayBeIn) || reachesFurther(source)) {
      runs.add(() -> ZigBuild.analyse(recipe, zig, cache));
    }
    List<ZigBuild.Result> results = Parallel.map(runs, Supplier::get);
    byte[] library = results.getFirst().library();
    byte[] ir = results.getLast().ir();
    if (library == null || results.getLast().exitCode() != 0) {
      return null;
    }
    GlobalUsage survey = GlobalUsage.of(new IrGraph(ir == null ? new byte[0] : ir), source);
    return SharedGlobals.of(survey, source).stream().allMatch(SharedGlobals::isEmpty)
        ? new Builder.Output(
            source, library, results.getFirst().object(), new GlobalUsage(List.of(), survey.uses()))
        : null;
  }

  private static List<Tokens> texts(LibrarySource source) {
    List<Tokens> texts = new ArrayList<>();
    source
        .recipe()
        .files()
        .forEach(
            (path, bytes) -> {
              if (path.endsWith(".zig")) {
                texts.add(Tokens.of(new String(bytes, StandardCharsets.UTF_8)));
              }
            });
    return texts;
  }

  /** A handle can keep a constant's address, and a module or a header can have variables. */
  private static boolean reachesFurther(LibrarySource source) {
    return !source.externals().digests().isEmpty()
        || source.functions().stream()
            .anyMatch(function -> function.hasHandles() || !function.imports().headers().isEmpty());
  }
}
