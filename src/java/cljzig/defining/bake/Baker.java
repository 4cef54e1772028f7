package cljzig.defining.bake;

import cljzig.base.data.Data;
import cljzig.base.host.Host;
import cljzig.base.host.Notices;
import cljzig.base.host.Parallel;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.BakedReflection;
import cljzig.building.compiler.CpuProbeLibrary;
import cljzig.building.compiler.Recipe;
import cljzig.building.compiler.Target;
import cljzig.defining.bake.LibraryBaker.Baked;
import cljzig.defining.bake.TargetPlan.Job;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Bakes a namespace: one library for each target and set of build options, built in parallel. */
public final class Baker {
  private final List<ZigFunction> functions;
  private final BakedFolder folder;
  private final TargetPlan plan;
  private final LibraryBaker libraries;
  private final VariantChooser variants;
  private final AtomicInteger finished = new AtomicInteger();

  /** {@code errors} gives the errors that are to have the first numbers in a library. */
  public Baker(
      BakeRequest request,
      Symbol namespace,
      List<ZigFunction> functions,
      List<ReflectedForm> reflected,
      Function<List<ZigFunction>, List<String>> errors)
      throws IOException {
    this.functions = functions;
    folder = new BakedFolder(request.out(), namespace.toString());
    plan = new TargetPlan(request.targets(), functions, reflected);
    libraries = new LibraryBaker(plan, folder, request.targets().areNamed(), errors);
    variants = new VariantChooser(request, libraries, folder);
  }

  /** Returns what {@code clj-zig.bake/bake!} does. */
  public List<Object> bake() throws IOException {
    Set<BakedIndex.Source> present = new HashSet<>();
    functions.forEach(function -> present.add(libraries.sourceOf(function)));
    List<Runnable> tasks = new ArrayList<>();
    Baked[] baselines = new Baked[plan.jobs().size()];
    for (Job job : plan.jobs()) {
      int place = tasks.size();
      tasks.add(() -> baselines[place] = bakeBaseline(job));
    }
    tasks.addAll(variants.headStart(plan.jobs()));
    Parallel.map(tasks, Baker::run);
    List<Baked> all = new ArrayList<>(List.of(baselines));
    DuplicateCWarning.tell(all);
    TargetFailures.tellLeftOut(all);
    all.addAll(variants.bake(List.of(baselines)));
    Map<String, List<Baked>> byTarget =
        all.stream()
            .collect(
                Collectors.groupingBy(
                    baked -> baked.job().target().id(), TreeMap::new, Collectors.toList()));
    folder.replaceIndexes(Parallel.map(List.copyOf(byTarget.values()), this::indexOf), present);
    summarize(all);
    return report(all);
  }

  private static Runnable run(Runnable task) {
    task.run();
    return task;
  }

  private Baked bakeBaseline(Job job) {
    Baked baked;
    try {
      baked = libraries.bake(job);
    } catch (ExceptionInfo e) {
      baked = withTheHostsGlibc(job, e);
    }
    Notices.say(
        "[%d/%d] %s for %s"
            .formatted(
                finished.incrementAndGet(),
                plan.jobs().size(),
                folder.namespace(),
                job.target().id()));
    return baked;
  }

  /** {@code :c/link} names this machine's libraries, and so may mean what is new in them. */
  private Baked withTheHostsGlibc(Job job, ExceptionInfo failure) {
    ZigFunction first = job.group().members().getFirst();
    Target own = new Target(job.baseline().id(), Host.triple(), job.baseline().cpu());
    String glibc = own.glibc();
    if (glibc != null
        && job.baseline().withGlibc(glibc).equals(own)
        && first.spec().options().isSet("c/link")
        && LibraryBaker.isRefusal(failure)) {
      try {
        Baked baked = libraries.bake(new Job(job.group(), own));
        Notices.say(
            "%s does not build with glibc %s (%s), so for %s it needs this machine's, %s. :glibc can name an older one."
                .formatted(
                    folder.namespace(),
                    job.baseline().glibc(),
                    TargetFailures.gist(failure),
                    own.id(),
                    glibc));
        return baked;
      } catch (ExceptionInfo _) {
        // Then glibc was not the cause.
      }
    }
    throw TargetFailures.naming(job.target(), failure);
  }

  /** From the jobs of one target. */
  private BakedIndex indexOf(List<Baked> jobs) {
    List<BakedIndex.Export> exports = new ArrayList<>();
    List<BakedReflection> reflections = new ArrayList<>();
    for (Baked baked : jobs) {
      exports.addAll(baked.exports().values());
      reflections.addAll(baked.reflections());
    }
    reflections.sort(Comparator.comparing(BakedReflection::key));
    Job job = jobs.getFirst().job();
    BakedIndex.File probe = job.variant() == null ? null : probeFor(job);
    return new BakedIndex(BakedIndex.FORMAT, job.target().id(), probe, exports, reflections);
  }

  private BakedIndex.File probeFor(Job job) {
    Recipe recipe =
        CpuProbeLibrary.recipe(job.baseline(), job.group().members().getFirst().version());
    return folder.probe(folder.resourceOf(recipe), () -> CpuProbeLibrary.build(recipe));
  }

  private void summarize(List<Baked> all) {
    List<BakedIndex.File> files = all.stream().flatMap(one -> one.libraries().stream()).toList();
    long upToDate = files.stream().filter(file -> !folder.hasWritten(file)).count();
    Notices.say(
        files.size() == 1
            ? "Baked %s: 1 library%s."
                .formatted(folder.namespace(), upToDate == 1 ? ", which was up to date" : "")
            : "Baked %s: %d libraries, of which %d were up to date."
                .formatted(folder.namespace(), files.size(), upToDate));
  }

  private List<Object> report(List<Baked> all) {
    List<Object> report = new ArrayList<>();
    for (Baked baked : all) {
      for (Map.Entry<ZigFunction, BakedIndex.Export> export : baked.exports().entrySet()) {
        String resource = export.getValue().library().resource();
        report.add(
            Data.map(
                "var", export.getKey().spec().qualifiedName(),
                "target", baked.job().target().id(),
                "resource", resource,
                "library", folder.pathOf(resource).toString()));
      }
    }
    return report;
  }
}
