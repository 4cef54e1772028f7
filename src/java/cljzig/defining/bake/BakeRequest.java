package cljzig.defining.bake;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedIndex;
import cljzig.building.compiler.Target;
import cljzig.model.options.Options;
import clojure.lang.RT;
import clojure.lang.Sequential;
import clojure.lang.Symbol;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What {@code bake!} was asked for.
 *
 * @param named whether the targets were listed, so that each must be baked
 */
public record BakeRequest(
    Symbol namespace, Path out, List<Target> targets, boolean named, boolean v3) {
  private static final List<String> KEYS = List.of(":ns", ":out", ":targets", ":x86-64-v3");

  public static BakeRequest parse(Object request) {
    for (Map.Entry<?, ?> entry : Data.entries(request)) {
      if (!KEYS.contains(String.valueOf(entry.getKey()))) {
        throw Failure.of(
                "bad-option",
                "bake! takes " + String.join(", ", KEYS) + ", and not " + entry.getKey() + ".")
            .with("key", entry.getKey())
            .build();
      }
    }
    if (!(Data.get(request, "ns") instanceof Symbol namespace)) {
      throw Options.badOption("ns", Data.get(request, "ns"), "the symbol of a namespace");
    }
    Object out = Data.get(request, "out");
    if (out != null && Files.isRegularFile(Path.of(out.toString()))) {
      throw Options.badOption("out", out, "a folder");
    }
    return new BakeRequest(
        namespace,
        Path.of(out == null ? "resources" : out.toString()),
        targets(Data.get(request, "targets")),
        Data.get(request, "targets") instanceof Sequential,
        Data.isSet(request, "x86-64-v3"));
  }

  /** For functions with the same options. */
  List<Target> targetsFor(List<ZigFunction> functions) {
    String reason = functions.getFirst().externals().whyHostOnly();
    List<Target> chosen = reason == null ? targets : hostOnly(functions, reason);
    return v3 ? chosen.stream().flatMap(target -> target.withV3().stream()).toList() : chosen;
  }

  private List<Target> hostOnly(List<ZigFunction> functions, String reason) {
    Symbol name = functions.getFirst().spec().qualifiedName();
    List<String> skipped = targets.stream().filter(t -> !isHost(t)).map(Target::id).toList();
    if (named && !skipped.isEmpty()) {
      throw Failure.of(
              "target-not-bakeable",
              "%s cannot be baked for %s, as %s. Build that from :c/sources, or bake it there."
                  .formatted(name, String.join(", ", skipped), reason))
          .with("var", name)
          .with("targets", Data.vectorOf(skipped))
          .build();
    }
    Notices.say(
        name
            + " is host-only, as "
            + reason
            + "."
            + (functions.size() > 1 ? " So is each function with the same options." : "")
            + (skipped.isEmpty() ? "" : " Skipped: " + String.join(", ", skipped) + "."));
    // Only a native build searches the system's folders for a library.
    return (named ? targets : List.of(Target.host()))
        .stream().map(target -> Target.portable(target.id(), null)).toList();
  }

  private static boolean isHost(Target target) {
    return target.triple() == null || target.triple().equals(Target.host().triple());
  }

  private static List<Target> targets(@Nullable Object form) {
    if (form == null || Data.keyword("all").equals(form)) {
      return Target.DEFAULTS;
    }
    if (Data.keyword("host").equals(form)) {
      return List.of(Target.host());
    }
    if (!(form instanceof Sequential) || RT.seq(form) == null) {
      throw Options.badOption("targets", form, ":all, :host, or a vector of {:id .. :triple ..}");
    }
    return Data.items(form).stream().map(BakeRequest::target).toList();
  }

  private static Target target(Object form) {
    if (!(Data.get(form, "id") instanceof String id)) {
      throw Options.badOption("targets", form, "maps with a string under :id");
    }
    if (!BakedIndex.isSafeTargetId(id)) {
      throw Failure.of(
              "unsafe-path-component", "The target id " + id + " cannot be the name of a folder.")
          .with("component", Data.keyword("target"))
          .with("value", id)
          .build();
    }
    Object triple = Data.get(form, "triple");
    if (triple != null && !(triple instanceof String)) {
      throw Options.badOption("triple", triple, "a string, or nil for this machine");
    }
    return Target.portable(id, (String) triple);
  }
}
