package cljzig.defining.bake;

import cljzig.base.data.Data;
import cljzig.base.data.Digest;
import cljzig.base.host.Notices;
import cljzig.base.host.Parallel;
import cljzig.building.artifact.Builder;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.FunctionIdentity;
import cljzig.building.cache.AtomicFiles;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Target;
import cljzig.building.toolchain.Toolchain;
import cljzig.defining.bake.TargetPlan.Job;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentVector;
import clojure.lang.Util;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** Bakes a namespace: one library for each target and set of build options, built in parallel. */
public final class Baker {
  private static final Comparator<ZigFunction> BY_NAME = Comparator.comparing(ZigFunction::name);

  private final BakeRequest request;
  private final String namespace;
  private final BakedFolder folder;
  private final Function<List<ZigFunction>, List<String>> errors;
  private final List<BakedIndex.Function> index = new ArrayList<>();
  private final Map<ZigFunction, BakedIndex.Function> entries = new HashMap<>();
  private final List<Job> jobs = new ArrayList<>();
  private final AtomicInteger finished = new AtomicInteger();
  private final AtomicInteger compiled = new AtomicInteger();

  /** {@code errors} gives the errors that are to have the first numbers in a library. */
  public Baker(BakeRequest request, Function<List<ZigFunction>, List<String>> errors)
      throws IOException {
    this.request = request;
    this.errors = errors;
    namespace = request.namespace().toString();
    folder = new BakedFolder(request.out(), namespace);
  }

  /** Returns what {@code clj-zig.bake/bake!} does. */
  public IPersistentVector bake(List<ZigFunction> functions, List<ReflectedForm> reflected)
      throws IOException {
    TargetPlan variants = new TargetPlan(request, functions, reflected);
    functions.stream().sorted(BY_NAME).forEach(this::enter);
    for (Job job : variants.jobs()) {
      // By name, so that nothing depends on the order of the Vars.
      List<ZigFunction> sorted = job.functions().stream().sorted(BY_NAME).toList();
      sorted.forEach(this::enter);
      if (!sorted.isEmpty()) {
        add(new Job(job.target(), sorted));
      }
    }
    DuplicateCWarning.tell(jobs);
    List<Object> report = new ArrayList<>();
    Set<String> libraries = new HashSet<>();
    List<Map<ZigFunction, BakedIndex.Export>> results = Parallel.map(jobs, this::run);
    for (int i = 0; i < jobs.size(); i++) {
      String target = jobs.get(i).target().id();
      for (Map.Entry<ZigFunction, BakedIndex.Export> export : results.get(i).entrySet()) {
        String resource = export.getValue().library().resource();
        entryOf(export.getKey()).exports().put(target, export.getValue());
        libraries.add(resource);
        report.add(
            Data.map(
                "var",
                export.getKey().spec().qualifiedName(),
                "target",
                target,
                "resource",
                resource,
                "library",
                folder.pathOf(resource).toString()));
      }
    }
    index.addAll(folder.replaceNotes(variants.notes(), index));
    folder.replaceIndex(new BakedIndex(index));
    Notices.say(
        libraries.size() == 1
            ? "Baked %s: 1 library%s."
                .formatted(namespace, compiled.get() == 0 ? ", which was up to date" : "")
            : "Baked %s: %d libraries, of which %d were up to date."
                .formatted(namespace, libraries.size(), libraries.size() - compiled.get()));
    return Data.vectorOf(report);
  }

  private void enter(ZigFunction function) {
    if (entries.containsKey(function)) {
      return;
    }
    ExceptionInfo missing = function.missing();
    if (missing != null) {
      throw missing;
    }
    FunctionIdentity identity = new FunctionIdentity(function, function.presentExternals());
    BakedIndex.Function entry =
        new BakedIndex.Function(
            function.name(), identity.contract(), identity.inputs(), new TreeMap<>());
    for (BakedIndex.Function same : index) {
      // An imported function is mostly the same on each target.
      if (same.isSameSourceAs(entry)) {
        entries.put(function, same);
        return;
      }
    }
    entry.exports().putAll(folder.exportsStillGoodFor(entry));
    index.add(entry);
    entries.put(function, entry);
  }

  private void add(Job job) {
    // A loader would prefer an earlier bake's v3 variant to what is baked now.
    for (Target variant : job.target().withV3()) {
      job.functions().forEach(function -> entryOf(function).exports().remove(variant.id()));
    }
    jobs.add(job);
  }

  /** Functions that will not compile together go in further libraries. */
  private Map<ZigFunction, BakedIndex.Export> run(Job job) {
    LibrarySource.Setting setting =
        new LibrarySource.Setting(job.target(), errors.apply(job.functions()));
    Map<ZigFunction, BakedIndex.Export> exports = new LinkedHashMap<>();
    for (List<ZigFunction> rest = new ArrayList<>(job.functions()); !rest.isEmpty(); ) {
      LibrarySource source = new LibrarySource(rest, setting);
      String resource = BakedIndex.resource(job.target(), namespace, source.recipe().key());
      Map<ZigFunction, BakedIndex.Export> library = upToDate(source, job.target(), resource);
      exports.putAll(library.isEmpty() ? compile(source, resource) : library);
      rest.removeAll(exports.keySet());
    }
    Notices.say(
        "[%d/%d] %s for %s"
            .formatted(finished.incrementAndGet(), jobs.size(), namespace, job.target().id()));
    return exports;
  }

  private Map<ZigFunction, BakedIndex.Export> upToDate(
      LibrarySource source, Target target, String resource) {
    Map<ZigFunction, BakedIndex.Export> exports = new LinkedHashMap<>();
    for (ZigFunction function : source.functions()) {
      BakedIndex.Export earlier = folder.exportsStillGoodFor(entryOf(function)).get(target.id());
      if (earlier != null && earlier.library().resource().equals(resource)) {
        exports.put(function, earlier);
      }
    }
    // The key names the first function's library, which is never without it.
    return exports.containsKey(source.functions().getFirst()) ? exports : Map.of();
  }

  private Map<ZigFunction, BakedIndex.Export> compile(LibrarySource wanted, String resource) {
    Builder.Output output = new Builder(Toolchain.get(wanted.version()), new Cache()).build(wanted);
    try {
      AtomicFiles.write(folder.pathOf(resource), output.bytes());
    } catch (IOException e) {
      throw Util.sneakyThrow(e);
    }
    compiled.incrementAndGet();
    List<ZigFunction> functions = output.source().functions();
    boolean hasHandles = functions.stream().anyMatch(ZigFunction::hasHandles);
    BakedIndex.File file =
        new BakedIndex.File(
            resource,
            Digest.ofBytes(output.bytes()),
            hasHandles ? output.survey().errors() : List.of());
    Map<ZigFunction, BakedIndex.Export> exports = new LinkedHashMap<>();
    for (ZigFunction function : functions) {
      int i = exports.size();
      exports.put(
          function,
          new BakedIndex.Export(
              file,
              output.source().symbol(i).substring(function.spec().symbol().length()),
              output.survey().uses().get(i).effects()));
    }
    return exports;
  }

  private BakedIndex.Function entryOf(ZigFunction function) {
    return Objects.requireNonNull(entries.get(function));
  }
}
