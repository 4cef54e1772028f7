package cljzig.importing.reflect;

import cljzig.building.codegen.MergedFile;
import cljzig.building.compiler.ZigBuild;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.analysis.Prototype;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The compiler's output for a list of questions, sorted by question. */
final class ProbeOutput {
  private static final Pattern ERROR = Pattern.compile("(?m)^(\\S[^\\n]*?):\\d+:\\d+: error: (.*)");
  private static final Pattern PLACE =
      Pattern.compile("(?m)^(?:    \\S+: )?(\\S[^\\n]*?\\.zig):(\\d+):(\\d+)(.*)");

  /** The lines of one question, in their order. */
  private enum Part {
    TYPE,
    VALUE,
    PLACE
  }

  final AnswerParser answers;

  private final String file;
  private final int firstLine;
  private final Probe probe;
  private final Map<Integer, String> faults = new HashMap<>();
  private final Map<Integer, String> whyNoValue = new HashMap<>();
  private final Map<Integer, MatchResult> places = new HashMap<>();
  private boolean stray;

  ProbeOutput(String stderr, String file, int firstLine, Probe probe) {
    this.file = file;
    this.firstLine = firstLine;
    this.probe = probe;
    List<MatchResult> errors = ERROR.matcher(stderr).results().toList();
    List<String> messages = new ArrayList<>();
    for (int i = 0; i < errors.size(); i++) {
      MatchResult error = errors.get(i);
      if (error.group(2).startsWith(AnswerParser.MARK)) {
        messages.add(error.group(2));
      } else {
        int end = i + 1 < errors.size() ? errors.get(i + 1).start() : stderr.length();
        sort(error, stderr.substring(error.start(), end));
      }
    }
    answers = new AnswerParser(messages);
  }

  /** Whether any code does not compile. Zig checks some things in all of a file, asked or not. */
  boolean hasFaults() {
    return stray || !faults.isEmpty();
  }

  void forgetFaults() {
    faults.clear();
  }

  /** What the expression of that question is, which has that name. */
  Declaration declaration(int question, Name name) {
    ZigType type = answers.types.get(question);
    ZigType meaning = answers.meanings.get(question);
    String fault = faults.get(question);
    if (meaning != null) {
      return new Declaration.TypeName(name, meaning, "");
    }
    if (type instanceof ZigType.Function function && fault == null) {
      return new Declaration.Function(name, function, prototype(question));
    }
    if (type != null && !(type instanceof ZigType.Function) && !type.equals(Primitive.TYPE)) {
      return new Declaration.Constant(
          name, type, answers.values.get(question), whyNoValue(question), "");
    }
    return new Declaration.Unusable(
        name, Declaration.Unusable.UNCOMPILED + (fault == null ? "" : ": " + fault));
  }

  private @Nullable String whyNoValue(int question) {
    String message = whyNoValue.getOrDefault(question, "");
    if (answers.values.containsKey(question)) {
      return null;
    }
    if (message.matches("(is|has|holds) .*")) {
      return message;
    }
    return message.contains("comptime value")
        ? Declaration.Constant.VARIABLE
        : "has no value that is data";
  }

  private Prototype prototype(int question) {
    MatchResult place = places.get(question);
    return place == null
        ? Prototype.UNKNOWN
        : probe.prototypeAt(
            place.group(1), Integer.parseInt(place.group(2)), Integer.parseInt(place.group(3)));
  }

  /** An error belongs to the first question among its notes and its references. */
  private void sort(MatchResult error, String trail) {
    List<MatchResult> steps = PLACE.matcher(trail).results().toList();
    for (MatchResult step : steps) {
      int line = Integer.parseInt(step.group(2)) - firstLine;
      if (line < 0 || !file.equals(ZigBuild.nameInRecipe(step.group(1)))) {
        continue;
      }
      int question = line / Part.values().length;
      Part part = Part.values()[line % Part.values().length];
      if (step.start() > 0 && !ZigBuild.isRuntime(error.group(1))) {
        faults.putIfAbsent(question, MergedFile.original(error.group(2)) + at(steps.getFirst()));
      } else if (part == Part.VALUE) {
        whyNoValue.putIfAbsent(question, error.group(2));
      } else if (part == Part.PLACE && trail.contains("note: function declared here")) {
        places.put(question, steps.get(1));
      }
      return;
    }
    stray |= !ZigBuild.isRuntime(error.group(1));
  }

  private static String at(MatchResult place) {
    Matcher name = Pattern.compile("[^/\\\\]*$").matcher(place.group(1));
    return name.find() && !name.group().equals("cimport.zig")
        ? " (" + name.group() + ":" + place.group(2) + ")"
        : "";
  }
}
