package cljzig.defining.bake;

import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.Variant;
import cljzig.building.compiler.Target;
import clojure.lang.ExceptionInfo;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a namespace comes to on each target that it is baked for. */
final class TargetPlan {
  /** So that nothing depends on the order of the Vars. */
  static final Comparator<ZigFunction> BY_NAME = Comparator.comparing(ZigFunction::name);

  /** The functions and forms with the same build options. */
  static final class Group {
    final List<ZigFunction> functions = new ArrayList<>();
    final List<ReflectedForm> forms = new ArrayList<>();

    /** The functions, and one that stands for each form. */
    List<ZigFunction> members() {
      return Stream.concat(functions.stream(), forms.stream().map(ReflectedForm::anchor)).toList();
    }
  }

  /**
   * One group for one target, or for a variant of it.
   *
   * @param named whether the variant was asked for. Any other shares the baseline's C, which is
   *     what the author's REPL runs
   */
  record Job(Group group, Target baseline, @Nullable Variant variant, boolean named) {
    Job(Group group, Target baseline) {
      this(group, baseline, null, false);
    }

    Target target() {
      if (variant == null) {
        return baseline;
      }
      String cpuOfC = named ? variant.cpu() : baseline.cpu();
      return new Target(variant.idOn(baseline.id()), baseline.triple(), variant.cpu(), cpuOfC);
    }
  }

  /** A form is known by its anchor, as it may have no cheap equality of its own. */
  private record Question(ZigFunction form, Target target) {}

  private final List<Job> jobs = new ArrayList<>();
  private final Memo<Question, ReflectedForm.Variant> answers = new Memo<>();

  TargetPlan(RequestedTargets targets, List<ZigFunction> functions, List<ReflectedForm> forms) {
    Map<Object, Group> groups = new LinkedHashMap<>();
    functions.stream().sorted(BY_NAME).forEach(one -> groupOf(one, groups).functions.add(one));
    forms.forEach(form -> groupOf(form.anchor(), groups).forms.add(form));
    for (Group group : groups.values()) {
      targets.of(group.members()).forEach(target -> jobs.add(new Job(group, target)));
    }
  }

  /** Those for the baselines. */
  List<Job> jobs() {
    return jobs;
  }

  /** Asks the compiler, once. Throws if the form does not compile for the job's target. */
  ReflectedForm.Variant answer(ReflectedForm form, Job job) {
    return answers.get(new Question(form.anchor(), job.target()), () -> form.on(job.target()));
  }

  /** The group's own functions, with the imported types as they are on the job's target. */
  List<ZigFunction> functions(Job job) {
    List<ZigFunction> functions = new ArrayList<>(job.group().functions);
    for (Job other : jobs) {
      if (other.baseline().id().equals(job.baseline().id())) {
        for (ReflectedForm form : other.group().forms) {
          functions.replaceAll(adapter(form, other.group().equals(job.group()) ? job : other));
        }
      }
    }
    return functions;
  }

  private UnaryOperator<ZigFunction> adapter(ReflectedForm form, Job job) {
    try {
      return answer(form, job).adapt();
    } catch (ExceptionInfo _) {
      // The form's own job reports that, and a function that needs it will not compile.
      return UnaryOperator.identity();
    }
  }

  private static Group groupOf(ZigFunction function, Map<Object, Group> groups) {
    return groups.computeIfAbsent(function.buildOptions(), _ -> new Group());
  }
}
