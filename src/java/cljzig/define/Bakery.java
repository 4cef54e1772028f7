package cljzig.define;

import cljzig.bake.BakedFolder;
import cljzig.bake.BakedIndex;
import cljzig.cache.AtomicFiles;
import cljzig.cache.Cache;
import cljzig.cache.Digest;
import cljzig.compiler.Target;
import cljzig.contract.Data;
import cljzig.toolchain.Notices;
import cljzig.toolchain.Toolchain;
import clojure.lang.IPersistentVector;
import clojure.lang.Symbol;
import clojure.lang.Util;
import clojure.lang.Var;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;

/** Bakes a loaded namespace: builds each of its functions for each target, in parallel. */
public final class Bakery {
  private record Job(Plan plan, BakedIndex.Function function, Target target) {}

  private final String namespace;
  private final BakedFolder folder;
  private final List<BakedIndex.Function> functions = new ArrayList<>();
  private final List<Job> jobs = new ArrayList<>();
  private final AtomicInteger finished = new AtomicInteger();
  private final AtomicInteger compiled = new AtomicInteger();

  private Bakery(Symbol namespace, Path out) throws IOException {
    this.namespace = namespace.toString();
    this.folder = new BakedFolder(out, this.namespace);
  }

  /** Returns what {@code clj-zig.bake/bake!} does. */
  public static IPersistentVector bake(Object request) throws IOException, InterruptedException {
    BakeRequest parsed = BakeRequest.parse(request);
    Bakery bakery = new Bakery(parsed.namespace(), parsed.out());
    for (Plan plan : plans(parsed.load())) {
      bakery.add(plan, parsed.targetsFor(plan));
    }
    return bakery.run();
  }

  /** By name, so that the index does not depend on the order of definitions. */
  private static List<Plan> plans(List<Definition> definitions) {
    List<Plan> plans = new ArrayList<>();
    for (Definition definition : definitions) {
      for (Built arity : definition.arities()) {
        List<Plan> planned = arity.plans();
        if (planned.isEmpty()) {
          Notices.say(
              arity.draft().qualifiedName()
                  + " is not baked, since it has no :clj-zig/comptime-values.");
        }
        plans.addAll(planned);
      }
    }
    plans.sort(Comparator.comparing(Plan::name));
    return plans;
  }

  private void add(Plan plan, List<Target> targets) {
    if (plan.missing() != null) {
      throw plan.missing();
    }
    Identity identity = new Identity(plan);
    BakedIndex.Function function =
        new BakedIndex.Function(
            plan.name(), identity.contract(), identity.inputs(), new TreeMap<>());
    function.libraries().putAll(folder.librariesStillGoodFor(function));
    functions.add(function);
    for (Target target : targets) {
      // A loader would prefer an earlier bake's v3 variant to what is baked now.
      target.withV3().forEach(variant -> function.libraries().remove(variant.id()));
      jobs.add(new Job(plan, function, target));
    }
  }

  private IPersistentVector run() throws IOException, InterruptedException {
    List<Future<BakedIndex.Library>> results = new ArrayList<>();
    List<Object> report = new ArrayList<>();
    Object bindings = Var.cloneThreadBindingFrame();
    try (ExecutorService pool =
        Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors())) {
      try {
        for (Job job : jobs) {
          results.add(
              pool.submit(
                  () -> {
                    Var.resetThreadBindingFrame(bindings);
                    return library(job);
                  }));
        }
        for (Job job : jobs) {
          BakedIndex.Library library = results.get(report.size()).get();
          job.function().libraries().put(job.target().id(), library);
          report.add(
              Data.map(
                  "var", job.plan().spec().qualifiedName(),
                  "target", job.target().id(),
                  "resource", library.resource(),
                  "library", folder.pathOf(library.resource()).toString()));
        }
      } catch (ExecutionException e) {
        throw Util.sneakyThrow(e.getCause());
      } finally {
        pool.shutdownNow();
      }
    }
    folder.replaceIndex(new BakedIndex(functions));
    Notices.say(
        "Baked %s: %d libraries, of which %d were up to date."
            .formatted(namespace, jobs.size(), jobs.size() - compiled.get()));
    return Data.vectorOf(report);
  }

  private BakedIndex.Library library(Job job) throws IOException {
    List<Plan.Reading> readings = job.plan().portable(job.target());
    String resource =
        BakedIndex.resource(
            job.target(), namespace, job.plan().name(), readings.getFirst().recipe().key());
    BakedIndex.Library library = folder.intact(resource);
    if (library != null) {
      finished.incrementAndGet();
      return library;
    }
    byte[] bytes = Compilation.of(job.plan(), readings, Toolchain.get(), new Cache()).library();
    AtomicFiles.write(folder.pathOf(resource), bytes);
    compiled.incrementAndGet();
    Notices.say(
        "[%d/%d] %s for %s"
            .formatted(
                finished.incrementAndGet(),
                jobs.size(),
                job.plan().spec().qualifiedName(),
                job.target().id()));
    return new BakedIndex.Library(resource, Digest.ofBytes(bytes));
  }
}
