package cljzig.define;

import cljzig.bake.BakedIndex;
import cljzig.bake.BakedResources;
import cljzig.compiler.Target;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import clojure.lang.ExceptionInfo;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What the classpath has for a function of a baked namespace. */
sealed interface BakedMatch {
  record Found(BakedIndex.Library library) implements BakedMatch {}

  /** Nothing that may run here. {@code reason} is for when the function cannot be built either. */
  record None(ExceptionInfo reason) implements BakedMatch {}

  /** Null if the namespace is not baked. */
  static @Nullable BakedMatch of(Plan plan) {
    List<BakedIndex.Function> functions;
    try {
      functions = BakedResources.functions(plan.spec().namespace().toString());
    } catch (ExceptionInfo unreadable) {
      return new None(unreadable);
    }
    return functions.isEmpty() ? null : among(functions, plan);
  }

  private static BakedMatch among(List<BakedIndex.Function> functions, Plan plan) {
    Identity identity = new Identity(plan);
    String contract = identity.contract();
    String difference = "it was not baked with this signature, body, options and comptime values";
    Set<String> targets = new TreeSet<>();
    for (BakedIndex.Function function : functions) {
      if (!function.name().equals(plan.name()) || !function.contract().equals(contract)) {
        continue;
      }
      String input = identity.firstDifference(function);
      if (input != null) {
        difference =
            (input.equals("file:") ? "its file" : input.replaceFirst(":", " "))
                + " has changed since it was baked";
        continue;
      }
      for (String target : Target.runnable()) {
        BakedIndex.Library library = function.libraries().get(target);
        if (library != null) {
          return new Found(library);
        }
      }
      targets.addAll(function.libraries().keySet());
    }
    return new None(
        targets.isEmpty() ? stale(plan, difference) : notForHost(plan, List.copyOf(targets)));
  }

  private static ExceptionInfo stale(Plan plan, String difference) {
    return failure(
            "stale-bake",
            plan,
            "has no baked library that matches its source: " + difference,
            "Bake it again")
        .build();
  }

  private static ExceptionInfo notForHost(Plan plan, List<String> targets) {
    String host = Target.host().id();
    return failure(
            "target-not-baked",
            plan,
            "is baked for " + String.join(", ", targets) + ", but not for " + host,
            "Bake it for " + host)
        .with("targets", Data.vectorOf(targets))
        .with("target", host)
        .build();
  }

  private static Failure failure(String code, Plan plan, String complaint, String remedy) {
    String otherwise =
        plan.missing() == null
            ? ", or let it be built here: install Zig, or set CLJ_ZIG_INSTALL=official."
            : ". It cannot be built here. " + plan.missing().getMessage();
    return Failure.of(
            code, plan.spec().qualifiedName() + " " + complaint + ". " + remedy + otherwise)
        .with("var", plan.spec().qualifiedName());
  }
}
