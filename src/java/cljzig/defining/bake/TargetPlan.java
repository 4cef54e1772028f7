package cljzig.defining.bake;

import cljzig.base.host.Parallel;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedReflection;
import cljzig.building.compiler.Target;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** What a namespace comes to on each target that it is baked for. */
final class TargetPlan {
  /** Functions with the same build options, for one target. */
  record Job(Target target, List<ZigFunction> functions) {}

  /** The forms with the same build options. */
  private record Group(List<ZigFunction> functions, List<ReflectedForm> reflected) {}

  private record Question(Job job, ReflectedForm form) {}

  private final List<Job> jobs = new ArrayList<>();
  private final Map<String, List<BakedReflection>> notes = new TreeMap<>();

  TargetPlan(BakeRequest request, List<ZigFunction> functions, List<ReflectedForm> reflected) {
    Map<Object, Group> groups = new LinkedHashMap<>();
    for (ZigFunction function :
        functions.stream().sorted(Comparator.comparing(ZigFunction::name)).toList()) {
      groupOf(function, groups).functions().add(function);
    }
    reflected.forEach(form -> groupOf(form.anchor(), groups).reflected().add(form));
    List<Question> questions = new ArrayList<>();
    for (Group group : groups.values()) {
      List<ZigFunction> all = new ArrayList<>(group.functions());
      group.reflected().forEach(form -> all.add(form.anchor()));
      for (Target target : request.targetsFor(all)) {
        jobs.add(new Job(target, new ArrayList<>(group.functions())));
        notes.putIfAbsent(target.id(), new ArrayList<>());
        group.reflected().forEach(form -> questions.add(new Question(jobs.getLast(), form)));
      }
    }
    List<ReflectedForm.Variant> answers =
        Parallel.map(questions, question -> question.form().on(question.job().target()));
    for (int i = 0; i < answers.size(); i++) {
      adapt(questions.get(i).job().target(), answers.get(i));
    }
    for (int i = 0; i < answers.size(); i++) {
      questions.get(i).job().functions().addAll(answers.get(i).functions());
    }
  }

  List<Job> jobs() {
    return jobs;
  }

  /** By target id. */
  Map<String, List<BakedReflection>> notes() {
    return notes;
  }

  private void adapt(Target target, ReflectedForm.Variant variant) {
    notes.computeIfAbsent(target.id(), _ -> new ArrayList<>()).add(variant.note());
    for (Job job : jobs) {
      if (job.target().id().equals(target.id())) {
        job.functions().replaceAll(variant.adapt());
      }
    }
  }

  private static Group groupOf(ZigFunction function, Map<Object, Group> groups) {
    return groups.computeIfAbsent(
        function.buildOptions(), _ -> new Group(new ArrayList<>(), new ArrayList<>()));
  }
}
