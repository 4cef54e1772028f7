package cljzig.define;

import cljzig.bake.BakedIndex;
import cljzig.bake.BakedResources;
import cljzig.cache.Cache;
import cljzig.call.Binder;
import cljzig.contract.Spec;
import cljzig.source.Site;
import cljzig.toolchain.Host;
import cljzig.toolchain.Settings;
import cljzig.toolchain.Toolchain;
import clojure.lang.ExceptionInfo;
import java.lang.invoke.MethodHandle;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** From a contract and a body to something that can be called. {@link #run} lists the steps. */
final class Pipeline {
  private static final int LOAD_ATTEMPTS = 5;

  /** Keys that {@link LookAhead} has built. To their functions, they are new and not cached. */
  private static final Set<String> ANTICIPATED = ConcurrentHashMap.newKeySet();

  record Loaded(Artifact artifact, MethodHandle handle) {}

  private final Plan plan;
  private final Cache cache = new Cache();
  private final boolean trackAll = tracksAll();
  private final List<Plan.Reading> readings;

  private Pipeline(Plan plan) {
    this.plan = plan;
    this.readings = plan.missing() == null ? plan.local(trackAll) : List.of();
  }

  /**
   * Plans, builds and loads a function.
   *
   * @param arguments how many the handle takes
   * @param afresh whether to compile even if there is a cached or baked library
   */
  static Loaded run(Site site, Spec spec, WrittenBody body, int arguments, boolean afresh) {
    Plan plan = Plan.of(site, spec, body);
    for (int attempt = 1; ; attempt++) {
      Artifact artifact = artifact(plan, afresh);
      try {
        return new Loaded(
            artifact,
            Binder.bind(spec, arguments, artifact.library().toString(), artifact.sourceMap()));
      } catch (ExceptionInfo e) {
        // Another process may clean the cache between the finding and the loading.
        if (Files.exists(artifact.library()) || attempt == LOAD_ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  /** Takes the first of: a cached library, a baked one, a new build. Only the last needs Zig. */
  static Artifact artifact(Plan plan, boolean afresh) {
    Pipeline pipeline = new Pipeline(plan);
    if (afresh) {
      return pipeline.compile(Toolchain.get());
    }
    Artifact cached = pipeline.find();
    if (cached != null) {
      return pipeline.claimed(cached);
    }
    BakedMatch baked = BakedMatch.of(plan);
    if (baked == null) {
      Toolchain zig = Toolchain.get();
      LookAhead.after(plan.site());
      return pipeline.claimed(pipeline.compileOnce(zig));
    }
    if (baked instanceof BakedMatch.Found found) {
      // A baked library has no tracker, so a run that tracks everything builds its own if it can.
      Toolchain zig = pipeline.trackAll ? pipeline.zigAtHand() : null;
      return zig == null ? pipeline.extract(found.library()) : pipeline.compileOnce(zig);
    }
    Toolchain zig = pipeline.zigAtHand();
    if (zig == null) {
      throw ((BakedMatch.None) baked).reason();
    }
    return pipeline.compileOnce(zig);
  }

  /** Builds into the cache a function that is expected to be defined soon. */
  static void anticipate(Plan plan) {
    Pipeline pipeline = new Pipeline(plan);
    if (pipeline.find() == null) {
      ANTICIPATED.add(pipeline.entry().key());
      pipeline.compileOnce(Toolchain.get());
    }
  }

  private Artifact claimed(Artifact built) {
    boolean early = !ANTICIPATED.isEmpty() && ANTICIPATED.remove(entry().key());
    return early ? new Artifact(plan, built.listing(), built.library(), false, false) : built;
  }

  private @Nullable Artifact find() {
    for (Plan.Reading reading : readings) {
      Path library = cache.find(Compilation.entry(plan, reading.recipe()));
      if (library != null) {
        return new Artifact(plan, reading.listing(), library, false, true);
      }
    }
    return null;
  }

  private Artifact extract(BakedIndex.Library baked) {
    Cache.Entry entry = new Cache.Entry(plan.name(), baked.digest(), Host.libraryExtension());
    Path found = cache.find(entry);
    Path library = found != null ? found : cache.publish(entry, BakedResources.read(baked));
    return new Artifact(
        plan,
        readings.isEmpty() ? null : readings.getFirst().listing(),
        library,
        true,
        found != null);
  }

  /** Nothing is downloaded unasked for a baked namespace. */
  private @Nullable Toolchain zigAtHand() {
    return plan.missing() == null ? Toolchain.getWithoutUnaskedInstall() : null;
  }

  /** Whoever waits for another's build of the same library then finds it in the cache. */
  private Artifact compileOnce(Toolchain zig) {
    return cache.exclusively(
        entry(), () -> Objects.requireNonNullElseGet(find(), () -> compile(zig)));
  }

  private Artifact compile(Toolchain zig) {
    Compilation compiled = Compilation.of(plan, buildable(), zig, cache);
    Cache.Entry entry = Compilation.entry(plan, compiled.reading().recipe());
    cache.publishSource(entry, compiled.reading().listing().text());
    return new Artifact(
        plan, compiled.reading().listing(), cache.publish(entry, compiled.library()), false, false);
  }

  private Cache.Entry entry() {
    return Compilation.entry(plan, buildable().getFirst().recipe());
  }

  private List<Plan.Reading> buildable() {
    if (plan.missing() != null) {
      throw plan.missing();
    }
    return readings;
  }

  private static boolean tracksAll() {
    String value = Settings.get("track-allocations");
    if (value != null && !value.equals("true") && !value.equals("false")) {
      throw Settings.invalid("track-allocations", value, "true or false");
    }
    // A bare -Dclj-zig.track-allocations has an empty value.
    return "true".equals(value) || "".equals(System.getProperty("clj-zig.track-allocations"));
  }
}
