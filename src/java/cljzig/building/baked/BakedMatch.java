package cljzig.building.baked;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.compiler.Target;
import clojure.lang.ExceptionInfo;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What the classpath has for a function of a baked namespace. */
public sealed interface BakedMatch {
  /** {@code index} is all that the classpath had for its namespace. */
  record Found(BakedIndex.Export export, List<BakedIndex.Function> index) implements BakedMatch {}

  /** Nothing that may run here. {@code reason} is for when the function cannot be built either. */
  record None(ExceptionInfo reason) implements BakedMatch {}

  default BakedIndex.Export orThrow() {
    if (this instanceof None none) {
      throw none.reason();
    }
    return ((Found) this).export();
  }

  /**
   * Null if the namespace is not baked.
   *
   * @param neighbour the namespace's last match. A function of the same library needs no new look
   *     at the classpath
   */
  static @Nullable BakedMatch of(ZigFunction function, @Nullable Found neighbour) {
    if (neighbour != null
        && among(neighbour.index(), function) instanceof Found found
        && found.export().library().digest().equals(neighbour.export().library().digest())) {
      return found;
    }
    List<BakedIndex.Function> functions;
    try {
      functions = BakedResources.functions(function.spec().namespace().toString());
    } catch (ExceptionInfo unreadable) {
      return new None(unreadable);
    }
    return functions.isEmpty() ? null : among(functions, function);
  }

  private static BakedMatch among(List<BakedIndex.Function> functions, ZigFunction function) {
    FunctionIdentity identity = new FunctionIdentity(function, function.externals());
    String contract = identity.contract();
    String difference = "it was not baked with this signature, body, options and comptime values";
    Set<String> targets = new TreeSet<>();
    for (BakedIndex.Function baked : functions) {
      if (!baked.name().equals(function.name()) || !baked.contract().equals(contract)) {
        continue;
      }
      String input = identity.firstDifference(baked);
      if (input != null) {
        difference =
            (input.equals("file:") ? "its file" : input.replaceFirst(":", " "))
                + " has changed since it was baked";
        continue;
      }
      for (String target : Target.runnable()) {
        BakedIndex.Export export = baked.exports().get(target);
        if (export != null) {
          return new Found(export, functions);
        }
      }
      targets.addAll(baked.exports().keySet());
    }
    return new None(
        targets.isEmpty()
            ? stale(function, difference)
            : notForHost(function, List.copyOf(targets)));
  }

  private static ExceptionInfo stale(ZigFunction function, String difference) {
    return failure(
            "stale-bake",
            function,
            "has no baked library that matches its source: " + difference,
            "Bake it again")
        .build();
  }

  private static ExceptionInfo notForHost(ZigFunction function, List<String> targets) {
    String host = Target.host().id();
    return failure(
            "target-not-baked",
            function,
            "is baked for " + String.join(", ", targets) + ", but not for " + host,
            "Bake it for " + host)
        .with("targets", Data.vectorOf(targets))
        .with("target", host)
        .build();
  }

  private static Failure failure(
      String code, ZigFunction function, String complaint, String remedy) {
    ExceptionInfo missing = function.missing();
    String otherwise =
        missing == null
            ? ", or let it be built here: install Zig, or set CLJ_ZIG_INSTALL=official."
            : ". It cannot be built here. " + missing.getMessage();
    return Failure.of(
            code, function.spec().qualifiedName() + " " + complaint + ". " + remedy + otherwise)
        .with("var", function.spec().qualifiedName());
  }
}
