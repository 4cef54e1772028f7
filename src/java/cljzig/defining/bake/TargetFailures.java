package cljzig.defining.bake;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.compiler.Target;
import cljzig.defining.bake.LibraryBaker.Baked;
import clojure.lang.ExceptionInfo;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Tells of code that compiles for the author's REPL, and not for a target. */
final class TargetFailures {
  private static final String GLIBC_HINT =
      " If it needs a later glibc, give bake! that version as :glibc.";

  private TargetFailures() {}

  static ExceptionInfo naming(Target target, ExceptionInfo failure) {
    if (!LibraryBaker.isRefusal(failure)) {
      return failure;
    }
    String hint = target.glibc() == null ? "" : GLIBC_HINT;
    Failure named =
        Failure.within("Cannot bake for " + describe(target) + "." + hint + "\n\n", failure)
            .with("target", target.id());
    return (target.glibc() == null ? named : named.with("glibc", target.glibc())).build();
  }

  /** One notice for each reason, which names the targets that it holds for. */
  static void tellLeftOut(List<Baked> all) {
    record Cause(String subject, String reason) {}
    Map<Cause, List<Target>> targets = new LinkedHashMap<>();
    for (Baked baked : all) {
      for (Map.Entry<ZigFunction, ExceptionInfo> one : baked.leftOut().entrySet()) {
        Cause cause = new Cause(subject(one.getKey(), baked), gist(one.getValue()));
        targets.computeIfAbsent(cause, _ -> new ArrayList<>()).add(baked.job().target());
      }
    }
    targets.forEach(
        (cause, where) ->
            Notices.say(
                "%s does not compile for every target: %s%n  Skipped: %s.%s"
                    .formatted(
                        cause.subject(),
                        cause.reason(),
                        String.join(", ", where.stream().map(TargetFailures::describe).toList()),
                        where.stream().anyMatch(one -> one.glibc() != null) ? GLIBC_HINT : "")));
  }

  /** The compiler's most telling line. A header's own error comes after Zig's summary of it. */
  static String gist(ExceptionInfo failure) {
    String stderr = String.valueOf(Data.get(failure.getData(), "zig/stderr"));
    List<String> errors = stderr.lines().filter(line -> line.contains("error: ")).toList();
    if (errors.isEmpty()) {
      return String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
    }
    String line = errors.getLast();
    return line.substring(line.indexOf("error: ") + "error: ".length());
  }

  private static String subject(ZigFunction function, Baked baked) {
    boolean isForm = baked.job().group().forms.stream().anyMatch(f -> f.anchor().equals(function));
    List<String> headers = function.imports().headers();
    return (isForm ? "A form of " + function.spec().namespace() : function.spec().qualifiedName())
        + (headers.isEmpty() ? "" : ", which includes " + String.join(", ", headers) + ",");
  }

  private static String describe(Target target) {
    return target.id() + (target.glibc() == null ? "" : " with glibc " + target.glibc());
  }
}
