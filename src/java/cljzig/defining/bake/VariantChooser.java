package cljzig.defining.bake;

import cljzig.base.data.Edn;
import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.base.host.Parallel;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.Variant;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Target;
import cljzig.defining.bake.LibraryBaker.Baked;
import cljzig.defining.bake.TargetPlan.Group;
import cljzig.defining.bake.TargetPlan.Job;
import clojure.lang.ExceptionInfo;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Bakes the variants that are worth their place in a jar. A group is tried on one target, and what
 * that shows holds for every system, so plain code costs one more build in all.
 */
final class VariantChooser {
  private final BakeRequest request;
  private final LibraryBaker baker;
  private final BakedFolder folder;

  VariantChooser(BakeRequest request, LibraryBaker baker, BakedFolder folder) {
    this.request = request;
    this.baker = baker;
    this.folder = folder;
  }

  /** The first trials, which need not wait for the baselines. */
  List<Runnable> headStart(List<Job> baselines) {
    return trials(baselines).stream().<Runnable>map(job -> () -> gains(job, Variant.V3)).toList();
  }

  List<Baked> bake(List<Baked> baselines) {
    List<Baked> usable =
        baselines.stream()
            .filter(baked -> baked.job().baseline().hasVariants() && !baked.exports().isEmpty())
            .toList();
    List<Baked> variants = new ArrayList<>();
    Collection<Job> trials = trials(usable.stream().map(Baked::job).toList());
    for (Variant variant : Variant.values()) {
      // What gains nothing from one level gains nothing from the next.
      trials = trials.stream().filter(job -> gains(job, variant)).toList();
      Set<Group> chosen = withThoseThatShareHandles(trials, usable);
      List<Baked> wanted =
          usable.stream()
              .filter(one -> chosen.contains(one.job().group()) || isNamed(one.job(), variant))
              .toList();
      Parallel.map(wanted, baseline -> bake(baseline, variant, baselines))
          .forEach(baked -> baked.ifPresent(variants::add));
    }
    return variants;
  }

  /** One job of each group: this machine's if there is one, since that is sure to compile. */
  private Collection<Job> trials(List<Job> baselines) {
    Map<Group, Job> trials = new LinkedHashMap<>();
    for (Job job : baselines) {
      if (request.variants() && job.baseline().hasVariants()) {
        trials.merge(
            job.group(), job, (one, next) -> RequestedTargets.isHost(next.baseline()) ? next : one);
      }
    }
    return trials.values();
  }

  /** The cache keeps the answer, as the folder keeps no library that gains nothing. */
  private boolean gains(Job baseline, Variant variant) {
    // Every DLL has Zig's C library in it, which always gains, so Linux stands in for Windows.
    boolean standsIn = baseline.baseline().extension().equals("dll");
    Job job =
        standsIn
            ? new Job(baseline.group(), Target.DEFAULTS.getFirst(), variant, false)
            : variantOf(baseline, variant);
    try {
      Cache cache = new Cache();
      Cache.Entry entry = new Cache.Entry("variant", baker.keyOf(job), "");
      String known = cache.findNotes(entry);
      if (known != null) {
        return Boolean.parseBoolean(known);
      }
      Baked trial = baker.bake(job);
      boolean gains =
          (standsIn && !trial.leftOut().isEmpty())
              || trial.libraries().stream()
                  .anyMatch(library -> VariantGain.isIn(folder.read(library), variant));
      cache.publishNotes(entry, String.valueOf(gains));
      return gains;
    } catch (ExceptionInfo e) {
      if (standsIn ? Failure.hasCode(e, "interrupted") : !LibraryBaker.isRefusal(e)) {
        throw e;
      }
      // The attempt to bake it will say why it cannot be.
      return true;
    }
  }

  /** A type may be laid out by the processor's features, and its handle would then be refused. */
  private static Set<Group> withThoseThatShareHandles(Collection<Job> gaining, List<Baked> all) {
    Set<Group> withHandles = new HashSet<>();
    for (Baked baked : all) {
      if (baked.exports().keySet().stream().anyMatch(ZigFunction::hasHandles)) {
        withHandles.add(baked.job().group());
      }
    }
    Set<Group> chosen = new HashSet<>(gaining.stream().map(Job::group).toList());
    if (chosen.stream().anyMatch(withHandles::contains)) {
      chosen.addAll(withHandles);
    }
    return chosen;
  }

  private Job variantOf(Job baseline, Variant variant) {
    return new Job(baseline.group(), baseline.baseline(), variant, isNamed(baseline, variant));
  }

  private boolean isNamed(Job baseline, Variant variant) {
    return request.targets().names(variant, baseline.baseline());
  }

  private Optional<Baked> bake(Baked baseline, Variant variant, List<Baked> baselines) {
    Job job = variantOf(baseline.job(), variant);
    String place = folder.namespace() + " for " + job.target().id();
    String problem;
    try {
      Baked baked = baker.bake(job);
      problem = whyUnfit(baked, baseline, baselines);
      if (problem.isEmpty()) {
        Notices.say("Added " + place + ".");
        return Optional.of(baked);
      }
    } catch (ExceptionInfo e) {
      if (!LibraryBaker.isRefusal(e) || job.named()) {
        throw TargetFailures.naming(job.target(), e);
      }
      problem = TargetFailures.gist(e);
    }
    Notices.say("Left out the variant of " + place + ": " + problem);
    return Optional.empty();
  }

  /** Empty if it can take the baseline's place. */
  private static String whyUnfit(Baked variant, Baked baseline, List<Baked> baselines) {
    if (variant.leftOut().size() > baseline.leftOut().size()) {
      // The rest would not share their state with those that fell back on the baseline.
      return TargetFailures.gist(variant.leftOut().values().iterator().next());
    }
    boolean alone =
        baselines.stream().allMatch(one -> one.job().group().equals(variant.job().group()));
    return alone || imports(variant).equals(imports(baseline))
        ? ""
        : "an import is different there, and functions with other options may use it";
  }

  private static List<String> imports(Baked baked) {
    return baked.reflections().stream().map(one -> Edn.print(one.data())).toList();
  }
}
