package cljzig.building.compiler;

import cljzig.base.host.Notices;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.ZigBuild.Result;
import cljzig.building.compiler.ZigBuild.Rewrite;
import cljzig.building.compiler.ZigBuild.Route;
import cljzig.building.ir.ErrorTraces;
import cljzig.building.ir.IrFile;
import cljzig.building.ir.IrGraph;
import cljzig.building.ir.LineTables;
import cljzig.building.toolchain.Toolchain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The steps of one build, in its folder. Zig makes the library itself, unless the IR is to be
 * changed or left unoptimised. Then Zig stops at the IR, and a second run compiles that.
 */
final class Compilation {
  /** The same for all, as Zig would translate C headers again for another. */
  private static final String NAME = "clj_zig";

  private static final String IR = "program.ll";
  private static final String CHANGED_IR = NAME + "_zcu.ll";
  private static final int PROGRESS_SECONDS = 15;
  private static final Set<String> EXPLAINED = ConcurrentHashMap.newKeySet();

  private final Path folder;
  private final Recipe recipe;
  private final Toolchain zig;
  private final Cache cache;
  private final List<String> objects;
  private final HeaderModules headers;
  private final CImportCache translations;
  private final String file;

  Compilation(Path folder, Recipe recipe, Toolchain zig, Cache cache) throws IOException {
    this.folder = folder;
    this.recipe = recipe;
    this.zig = zig;
    this.cache = cache;
    write(folder.resolve(ZigBuild.RUNTIME), ZigRuntime.FILES);
    write(folder.resolve(ZigBuild.UNIT), recipe.files());
    objects = PrecompiledRuntime.addTo(folder, recipe, zig, cache);
    headers = new HeaderModules(recipe);
    headers.write(folder, zig, cache);
    translations = new CImportCache(recipe, cache, folder.resolve("cache"));
    translations.restore();
    file = NAME + "_" + recipe.key() + "." + recipe.target().extension();
  }

  Result analyse() throws IOException {
    Toolchain.Result result = compileSource(false);
    IrGraph ir = result.exitCode() == 0 ? new IrGraph(new IrFile(folder.resolve(IR)).text()) : null;
    return new Result(null, null, ir, Route.DIRECT, result.exitCode(), result.stderr());
  }

  Result build(@Nullable Rewrite rewrite) throws IOException {
    boolean stopsAtIr =
        recipe.quick() || recipe.traced() || rewrite != null || IrPasses.probablyApply(recipe);
    Toolchain.Result first = compileSource(!stopsAtIr);
    if (first.exitCode() != 0) {
      return outcome(first, null, Route.DIRECT);
    }
    IrFile printed = new IrFile(folder.resolve(IR));
    IrGraph ir =
        new IrGraph(recipe.traced() ? ErrorTraces.perThread(printed.text()) : printed.text());
    if (FusedMultiplyAdd.addIfCalled(ir, folder.resolve(ZigBuild.RUNTIME))) {
      return build(rewrite);
    }
    String rewritten = rewrite == null ? ir.text() : rewrite.apply(ir);
    if (rewritten != null && !IrPasses.wouldLoseSections(recipe)) {
      String changed = IrPasses.apply(rewritten);
      // Fast math is the one thing whose results depend on the optimiser.
      Route route = recipe.quick() && !ir.hasFastMath() ? Route.QUICK : Route.REWRITTEN;
      if (route == Route.QUICK || recipe.traced() || !changed.equals(ir.text())) {
        Toolchain.Result second = compileIr(LineTables.only(changed), printed, route);
        if (second.exitCode() == 0) {
          return outcome(second, ir, route);
        }
        // Zig knows more than its IR says, such as the library of an extern, and reports better.
        stopsAtIr = true;
      }
    }
    return outcome(stopsAtIr ? compileSource(true) : first, ir, Route.DIRECT);
  }

  private Result outcome(Toolchain.Result last, @Nullable IrGraph ir, Route route)
      throws IOException {
    if (last.exitCode() != 0) {
      return new Result(null, null, null, route, last.exitCode(), last.stderr());
    }
    byte[] library = Files.readAllBytes(folder.resolve(file));
    translations.keep();
    if (recipe.portable() && recipe.target().needsSymbolsToLink()) {
      PeStamps.clear(library);
    }
    boolean described = !recipe.portable() && file.endsWith(".dylib");
    return new Result(library, described ? object() : null, ir, route, 0, last.stderr());
  }

  private Toolchain.Result compileSource(boolean emit) {
    List<String> arguments = library(emit);
    arguments.addAll(List.of("-freference-trace=32", "--verbose-llvm-ir=" + IR));
    arguments.addAll(List.of("--dep", "unit=" + ZigBuild.UNIT));
    arguments.addAll(rootFlags());
    // LLVM also for Debug, where Zig would choose a back end of its own.
    arguments.addAll(List.of("-fllvm", "-Mroot=" + ZigBuild.RUNTIME + "/" + ZigRuntime.ROOT));
    arguments.addAll(headers.dependencies());
    arguments.addAll(
        recipe.modules(ZigBuild.UNIT, Path.of(ZigBuild.UNIT).resolve(recipe.unit()).toString()));
    arguments.addAll(headers.declarations());
    if (recipe.traced() && !emit) {
      arguments.replaceAll(flag -> flag.equals(Recipe.NO_ERROR_TRACING) ? "-ferror-tracing" : flag);
    }
    return zig.run(arguments, folder, this::report);
  }

  private Toolchain.Result compileIr(String ir, IrFile printed, Route route) throws IOException {
    QuickModules modules = route == Route.QUICK ? QuickModules.of(ir, recipe, folder, cache) : null;
    if (modules == null) {
      printed.write(ir, folder.resolve(CHANGED_IR));
      return compileIr(List.of(CHANGED_IR), route);
    }
    String rest = modules.write(folder.resolve(CHANGED_IR));
    Toolchain.Result result = compileIr(List.of(CHANGED_IR, rest), route);
    if (result.exitCode() == 0) {
      modules.keep();
    }
    return result;
  }

  private Toolchain.Result compileIr(List<String> inputs, Route route) {
    String effort =
        switch (route == Route.QUICK ? "Debug" : recipe.options().optimize()) {
          case "Debug" -> "-O0";
          case "ReleaseSmall" -> "-Oz";
          default -> "-O3";
        };
    List<String> arguments = library(true);
    arguments.addAll(rootFlags());
    arguments.addAll(List.of("-fno-sanitize-c", "-fno-ubsan-rt", "-cflags", effort));
    // As in Zig's own pipeline, which works round faults of LLVM's loop vectoriser.
    arguments.add("-fno-vectorize");
    arguments.addAll(List.of("-mllvm", "-disable-auto-upgrade-debug-info", "--"));
    arguments.addAll(inputs);
    return zig.run(arguments, folder, this::report);
  }

  private List<String> library(boolean emit) {
    List<String> arguments =
        new ArrayList<>(List.of("build-lib", "-dynamic", "-fno-soname", "--name", NAME));
    if (emit && file.endsWith(".dylib")) {
      arguments.addAll(List.of("-install_name", "@rpath/" + file));
      // Signing adds a load command, which would otherwise overwrite the first instructions.
      arguments.addAll(List.of("-headerpad", "0x100"));
    }
    arguments.add(emit ? "-femit-bin=" + file : "-fno-emit-bin");
    arguments.addAll(List.of("--cache-dir", "cache", "--color", "off"));
    arguments.addAll(objects);
    arguments.addAll(recipe.linkFlags());
    return arguments;
  }

  /** The guard's frames are per thread, whatever the user's code says of itself. */
  private List<String> rootFlags() {
    return recipe.moduleFlags().stream().filter(flag -> !flag.equals("-fsingle-threaded")).toList();
  }

  /** Zig leaves it in its cache, for debuggers. Releases differ in how they name it. */
  private byte @Nullable [] object() throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve("cache"))) {
      Path object =
          files
              .filter(each -> each.getFileName().toString().matches(NAME + ".*_zcu\\.o"))
              .max(Comparator.comparingLong(each -> each.toFile().lastModified()))
              .orElse(null);
      return object == null ? null : Files.readAllBytes(object);
    }
  }

  private static void write(Path folder, Map<String, byte[]> files) throws IOException {
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      Path path = folder.resolve(file.getKey());
      Files.createDirectories(path.getParent());
      Files.write(path, file.getValue());
    }
  }

  /** It is called every five seconds. Only a target's first slow build is reported that soon. */
  private void report(Duration elapsed) {
    long seconds = elapsed.toSeconds();
    String still =
        "Still building %s for %s (%d s)."
            .formatted(Notices.subject(), recipe.target().id(), seconds);
    if (EXPLAINED.add(recipe.target().id())) {
      Notices.say(
          still
              + " The first build for a target, and the first C header, compile parts of Zig"
              + " itself, which it then keeps.");
    } else if (seconds % PROGRESS_SECONDS < 5) {
      Notices.say(still);
    }
  }
}
