package cljzig.defining.program;

import cljzig.base.host.Interactive;
import cljzig.building.artifact.CachedBuilds;
import cljzig.building.artifact.Library;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.SharedGlobals;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import clojure.lang.ExceptionInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds a library for each new function, and for those that share a global with it. It changes
 * nothing that runs.
 */
final class LibraryPlanner {
  private final Program program;
  private final List<ZigFunction> wanted;
  private final List<LiveFunction> replaced;
  private final Supplier<List<ZigFunction>> expected;
  private final Program.Mode mode;

  private final Map<ZigFunction, LoadedFunction> placed = new HashMap<>();
  private final Map<LiveFunction, LoadedFunction> moves = new LinkedHashMap<>();
  private final List<LoadedFunction> spare = new ArrayList<>();

  LibraryPlanner(
      Program program,
      List<ZigFunction> wanted,
      List<LiveFunction> replaced,
      Supplier<List<ZigFunction>> expected,
      Program.Mode mode) {
    this.program = program;
    this.wanted = wanted;
    this.replaced = replaced;
    this.expected = expected;
    this.mode = mode;
  }

  Relink placeAll() {
    boolean mayStay = mode == Program.Mode.USUAL || mode == Program.Mode.LATE;
    for (ZigFunction function : mayStay ? wanted : List.<ZigFunction>of()) {
      Program.Unbuilt.blaming(
          function, () -> function.missing() == null && placeWhereItIs(function));
    }
    for (ZigFunction function : wanted) {
      Program.Unbuilt.blaming(function, () -> placed.containsKey(function) || place(function));
    }
    return new Relink(program, wanted.stream().map(placed::get).toList(), moves, spare);
  }

  /** Takes the first of: a cached library, a baked one, a new build. */
  private boolean place(ZigFunction function) {
    if (mode == Program.Mode.AFRESH) {
      requireSource(function);
      return gather(
          function, source -> program.loader.build(source, Toolchain.get(source.version()), true));
    }
    if (mode == Program.Mode.CATCH_UP) {
      if (!gather(function, source -> findOrBuild(source, Toolchain::getWithoutUnaskedInstall))) {
        throw new IllegalStateException("There is no Zig to build it with");
      }
      return true;
    }
    BakedMatch baked = BakedMatch.of(function, program.lastBaked);
    if (baked == null) {
      requireSource(function);
      return gather(function, source -> findOrBuild(source, Toolchain::get));
    }
    if (function.missing() == null) {
      // A baked library has no tracker, and knows nothing of the state of one that was built here.
      boolean mustBuild =
          baked instanceof BakedMatch.None || LibrarySource.tracksAll() || hasLocalState();
      if (mustBuild
          ? buildIfZigIsAtHand(function)
          : mayBeCached(function) && gather(function, program.loader::find)) {
        return true;
      }
    }
    LoadedFunction extracted = program.loader.extract(function, baked.orThrow());
    program.lastBaked = (BakedMatch.Found) baked;
    if (function.hasHandles()) {
      ErrorNumbering.join(extracted);
    }
    placed.put(function, extracted);
    return true;
  }

  /** It may be unchanged, or have been built ahead. */
  private boolean placeWhereItIs(ZigFunction function) {
    for (LiveFunction predecessor : replaced) {
      LoadedFunction was = predecessor.placement();
      if (was.function().key().equals(function.key())) {
        placed.put(
            function,
            new LoadedFunction(
                was.library().asCached(),
                was.loaded(),
                was.instances(),
                was.export().as(function)));
        return true;
      }
    }
    LoadedFunction ahead = program.spare.isEmpty() ? null : program.spare.get(function.key());
    if (ahead == null
        || staying().stream()
            .map(LiveFunction::placement)
            .anyMatch(other -> !other.isBeside(ahead) && other.belongsWith(ahead))) {
      return false;
    }
    placed.put(function, ahead.beside(ahead.export().as(function)));
    return true;
  }

  /**
   * Gets a library for the function and all that belong with it. Only the compiler can say which
   * those are, so this starts from a guess, and goes round until a library leaves none out.
   *
   * @return false if {@code libraries} has none
   */
  private boolean gather(
      ZigFunction function, Function<LibrarySource, @Nullable LoadedFunction> libraries) {
    FunctionGroup set = new FunctionGroup(function);
    List<ZigFunction> seeds = wanted.stream().filter(other -> !placed.containsKey(other)).toList();
    seeds.forEach(set::add);
    List<LoadedFunction> waiting = new ArrayList<>(placed.values());
    waiting.addAll(program.spare.values());
    if (mode != Program.Mode.LATE) {
      expected.get().stream().filter(this::isNew).forEach(set::add);
      for (LiveFunction other : staying()) {
        if (Staleness.hasOtherC(other.placement(), function)) {
          set.addFollower(other);
        }
      }
      staying().stream().filter(live -> probablyShares(function, live)).forEach(set::addSharer);
    }
    while (true) {
      List<ZigFunction> functions = set.functions();
      LibrarySource.Setting setting =
          new LibrarySource.Setting(
              null,
              ErrorNumbering.pinsFor(functions, program.keepsState),
              program.keepsState,
              false);
      LoadedFunction built = libraries.apply(new LibrarySource(functions, setting));
      if (built == null) {
        return false;
      }
      List<LoadedFunction> group = set.groupIn(built, seeds);
      boolean grew =
          mode != Program.Mode.LATE && set.addAllThatBelongWith(group, staying(), waiting);
      if (!grew && !ErrorNumbering.wasOvertaken(built.library())) {
        settle(built, set, group);
        return true;
      }
    }
  }

  private void settle(LoadedFunction built, FunctionGroup set, List<LoadedFunction> group) {
    program.state.adopt(built);
    for (Library.Export export : built.library().exports()) {
      LoadedFunction placement = built.beside(export);
      ErrorNumbering.join(placement);
      LiveFunction sharer = set.sharerFor(export.function());
      boolean inGroup =
          group.stream().anyMatch(member -> member.export().index() == export.index());
      if (wanted.contains(export.function())) {
        placed.compute(export.function(), (_, earlier) -> inGroup ? placement : earlier);
      } else if (sharer != null && inGroup) {
        moves.put(sharer, placement);
      } else if (sharer == null
          || !sharer.placement().function().key().equals(export.function().key())) {
        spare.add(placement);
      } else {
        sharer.learn(export.footprint());
      }
    }
  }

  private @Nullable LoadedFunction findOrBuild(
      LibrarySource source, Function<ZigVersion, @Nullable Toolchain> finder) {
    LoadedFunction cached = program.loader.find(source);
    Toolchain zig = cached == null ? finder.apply(source.version()) : null;
    if (zig == null) {
      return cached;
    }
    return program.loader.build(mayBeQuick(source) ? source.built(true) : source, zig, false);
  }

  /** Not for those who chose how to optimise, nor where a swap would lose count of allocations. */
  private boolean mayBeQuick(LibrarySource source) {
    Options options = source.recipe().options();
    return Interactive.isOn()
        && mode == Program.Mode.USUAL
        && source.setting().lasting()
        && !options.isSet("zig/optimize")
        && !options.isSet("zig/track-allocations");
  }

  private boolean probablyShares(ZigFunction function, LiveFunction other) {
    if (other.placement().library().isLasting()) {
      return false;
    }
    SharedGlobals footprint = other.placement().footprint();
    for (SharedGlobals.Global variable : footprint.variables()) {
      if (function.reach().texts().containsKey(variable.name())) {
        return true;
      }
    }
    return footprint.known()
        && replaced.stream()
            .map(predecessor -> predecessor.placement().footprint())
            .anyMatch(was -> was.known() && was.overlaps(footprint));
  }

  private boolean isNew(ZigFunction function) {
    return function.missing() == null
        && !program.spare.containsKey(function.key())
        && program.live.stream()
            .map(live -> live.placement().function())
            .noneMatch(
                live -> live.name().equals(function.name()) && live.key().equals(function.key()));
  }

  private boolean hasLocalState() {
    for (LiveFunction function : program.live) {
      LoadedFunction placement = function.placement();
      if (!placement.isBaked()
          && (placement.hasC()
              || placement.footprint().variables().stream().anyMatch(v -> !v.local()))) {
        return true;
      }
    }
    return false;
  }

  /** Nothing is downloaded unasked for a baked namespace. False if it then cannot be had. */
  private boolean buildIfZigIsAtHand(ZigFunction function) {
    Function<ZigVersion, @Nullable Toolchain> zig = Toolchain::getWithoutUnaskedInstall;
    // Even the key of a library with C or packages may take the compiler.
    return (!function.externals().needsBuilding() || zig.apply(function.version()) != null)
        && gather(function, source -> findOrBuild(source, zig));
  }

  /** A build for this machine is the better one, but is looked for only where one can be. */
  private boolean mayBeCached(ZigFunction function) {
    return !function.externals().needsBuilding()
        && (program.live.isEmpty() || !program.live.iterator().next().placement().isBaked())
        && new CachedBuilds().hasAny(function.spec().namespace());
  }

  private List<LiveFunction> staying() {
    return program.live.stream().filter(function -> !replaced.contains(function)).toList();
  }

  private static void requireSource(ZigFunction function) {
    ExceptionInfo missing = function.missing();
    if (missing != null) {
      throw missing;
    }
  }
}
