package cljzig.defining.program;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Host;
import cljzig.building.artifact.FunctionIdentity;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.BakedResources;
import clojure.lang.ExceptionInfo;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the classpath has for a function of a baked namespace. */
sealed interface BakedMatch {
  record Found(BakedIndex.Export export, BakedIndex index) implements BakedMatch {}

  /** Nothing that may run here. {@code reason} is for when the function cannot be built either. */
  record None(Supplier<ExceptionInfo> reason) implements BakedMatch {}

  default BakedIndex.Export orThrow() {
    if (this instanceof None none) {
      throw none.reason().get();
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
    Found beside = neighbour == null ? null : in(neighbour.index(), function);
    if (neighbour != null
        && beside != null
        && beside.export().library().digest().equals(neighbour.export().library().digest())) {
      return beside;
    }
    String namespace = function.spec().namespace().toString();
    if (!BakedResources.isBaked(namespace)) {
      return null;
    }
    try {
      Found found = BakedResources.search(namespace, index -> in(index, function));
      return found != null ? found : new None(() -> whyNot(function));
    } catch (ExceptionInfo unreadable) {
      return new None(() -> unreadable);
    }
  }

  private static @Nullable Found in(BakedIndex index, ZigFunction function) {
    FunctionIdentity identity = new FunctionIdentity(function, function.externals());
    for (BakedIndex.Export baked : ofTheSameForm(index, identity)) {
      if (identity.firstDifference(baked.source().inputs()) == null) {
        return new Found(baked, index);
      }
    }
    return null;
  }

  private static List<BakedIndex.Export> ofTheSameForm(
      BakedIndex index, FunctionIdentity identity) {
    String name = identity.function().name();
    String contract = identity.contract();
    List<BakedIndex.Export> same = new ArrayList<>(1);
    for (BakedIndex.Export baked : index.functions()) {
      if (baked.source().name().equals(name) && baked.source().contract().equals(contract)) {
        same.add(baked);
      }
    }
    return same;
  }

  private static ExceptionInfo whyNot(ZigFunction function) {
    FunctionIdentity identity = new FunctionIdentity(function, function.externals());
    String difference = "it was not baked with this signature, body, options and comptime values";
    Set<String> targets = new TreeSet<>();
    for (BakedIndex index : BakedResources.all(function.spec().namespace().toString())) {
      for (BakedIndex.Export baked : ofTheSameForm(index, identity)) {
        String input = identity.firstDifference(baked.source().inputs());
        if (input == null) {
          targets.add(index.target());
        } else {
          difference =
              (input.equals("file:") ? "its file" : input.replaceFirst(":", " "))
                  + " has changed since it was baked";
        }
      }
    }
    return targets.isEmpty()
        ? stale(function, difference)
        : notForHost(function, List.copyOf(targets));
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
    String host = Host.id();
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
