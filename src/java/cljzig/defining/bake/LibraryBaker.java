package cljzig.defining.bake;

import cljzig.base.data.Failure;
import cljzig.building.artifact.Builder;
import cljzig.building.artifact.FunctionIdentity;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.BakedReflection;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Target;
import cljzig.building.toolchain.Toolchain;
import cljzig.defining.bake.TargetPlan.Job;
import clojure.lang.ExceptionInfo;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** Puts the libraries of a job in the folder, unless they are there. Jobs may run side by side. */
final class LibraryBaker {
  /**
   * What a job came to.
   *
   * @param leftOut why each function or form that the target cannot have does not compile
   */
  record Baked(
      Job job,
      Map<ZigFunction, BakedIndex.Export> exports,
      List<BakedReflection> reflections,
      Map<ZigFunction, ExceptionInfo> leftOut) {
    List<BakedIndex.File> libraries() {
      return exports.values().stream().map(BakedIndex.Export::library).distinct().toList();
    }
  }

  private final TargetPlan plan;
  private final BakedFolder folder;
  private final boolean everyTargetIsNeeded;
  private final Function<List<ZigFunction>, List<String>> errors;
  private final Memo<ZigFunction, BakedIndex.Source> sources = new Memo<>();
  private final Memo<Job, Baked> results = new Memo<>();

  /** {@code errors} gives the errors that are to have the first numbers in a library. */
  LibraryBaker(
      TargetPlan plan,
      BakedFolder folder,
      boolean everyTargetIsNeeded,
      Function<List<ZigFunction>, List<String>> errors) {
    this.plan = plan;
    this.folder = folder;
    this.everyTargetIsNeeded = everyTargetIsNeeded;
    this.errors = errors;
  }

  /** Whether the code is at fault, and not the machine. */
  static boolean isRefusal(ExceptionInfo failure) {
    return Stream.of("zig/compile-failed", "not-importable", "package-failed")
        .anyMatch(code -> Failure.hasCode(failure, code));
  }

  /** Throws if some of its source is absent. */
  BakedIndex.Source sourceOf(ZigFunction function) {
    ExceptionInfo missing = function.missing();
    if (missing != null) {
      throw missing;
    }
    return sources.get(
        function,
        () -> {
          FunctionIdentity identity = new FunctionIdentity(function, function.presentExternals());
          return new BakedIndex.Source(function.name(), identity.contract(), identity.inputs());
        });
  }

  /** Changes with anything that the job's libraries are built from. */
  String keyOf(Job job) {
    List<ZigFunction> functions = functions(job, start(job));
    return functions.isEmpty() ? "" : source(functions, functions, job).recipe().key();
  }

  Baked bake(Job job) {
    return results.get(job, () -> run(job));
  }

  /** Functions that will not compile together go in further libraries. */
  private Baked run(Job job) {
    Baked baked = start(job);
    List<ZigFunction> all = functions(job, baked);
    for (List<ZigFunction> rest = new ArrayList<>(all); !rest.isEmpty(); ) {
      // The recipe needs the C sources, which all share. The compiler blames only the first.
      List<ZigFunction> atFault = rest;
      try {
        LibrarySource source = source(rest, all, job);
        String resource = folder.resourceOf(source.recipe());
        atFault = rest.subList(0, 1);
        baked.exports().putAll(library(source, resource, job.target()));
      } catch (ExceptionInfo e) {
        atFault.forEach(function -> leaveOut(function, e, baked));
      }
      rest.removeAll(baked.exports().keySet());
      rest.removeAll(baked.leftOut().keySet());
    }
    return baked;
  }

  private static Baked start(Job job) {
    return new Baked(job, new LinkedHashMap<>(), new ArrayList<>(), new LinkedHashMap<>());
  }

  private List<ZigFunction> functions(Job job, Baked baked) {
    List<ZigFunction> functions = plan.functions(job);
    for (ReflectedForm form : job.group().forms) {
      try {
        ReflectedForm.Variant answer = plan.answer(form, job);
        baked.reflections().add(answer.note());
        functions.addAll(answer.functions());
      } catch (ExceptionInfo e) {
        leaveOut(form.anchor(), e, baked);
      }
    }
    functions.sort(TargetPlan.BY_NAME);
    return functions;
  }

  /** Zig is the same everywhere, but each system has its own C headers and functions. */
  private void leaveOut(ZigFunction function, ExceptionInfo failure, Baked baked) {
    boolean usesC =
        !function.imports().headers().isEmpty()
            || Stream.of(
                    "c/link", "c/link-path", "c/sources", "c/include-path", "c/system-include-path")
                .anyMatch(function.spec().options()::isSet);
    if (everyTargetIsNeeded
        || RequestedTargets.isHost(baked.job().baseline())
        || !usesC
        || !isRefusal(failure)) {
      throw failure;
    }
    baked.leftOut().put(function, failure);
  }

  private LibrarySource source(List<ZigFunction> some, List<ZigFunction> all, Job job) {
    return new LibrarySource(some, new LibrarySource.Setting(job.target(), errors.apply(all)));
  }

  /** It has the first of the functions at least. */
  private Map<ZigFunction, BakedIndex.Export> library(
      LibrarySource source, String resource, Target target) {
    Map<ZigFunction, BakedIndex.Export> exports = new LinkedHashMap<>();
    for (ZigFunction function : source.functions()) {
      BakedIndex.Export earlier = folder.earlier(target.id(), sourceOf(function));
      if (earlier != null && earlier.library().resource().equals(resource)) {
        exports.put(function, earlier);
      }
    }
    return exports.containsKey(source.functions().getFirst()) ? exports : compile(source, resource);
  }

  private Map<ZigFunction, BakedIndex.Export> compile(LibrarySource wanted, String resource) {
    Builder.Output output = new Builder(Toolchain.get(wanted.version()), new Cache()).build(wanted);
    List<ZigFunction> functions = output.source().functions();
    boolean hasHandles = functions.stream().anyMatch(ZigFunction::hasHandles);
    BakedIndex.File file =
        folder.write(resource, output.bytes(), hasHandles ? output.survey().errors() : List.of());
    Map<ZigFunction, BakedIndex.Export> exports = new LinkedHashMap<>();
    for (ZigFunction function : functions) {
      int i = exports.size();
      String suffix = output.source().symbol(i).substring(function.spec().symbol().length());
      exports.put(
          function,
          new BakedIndex.Export(
              sourceOf(function), file, suffix, output.survey().uses().get(i).effects()));
    }
    return exports;
  }
}
