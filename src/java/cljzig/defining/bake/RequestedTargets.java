package cljzig.defining.bake;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Host;
import cljzig.base.host.Notices;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.Variant;
import cljzig.building.compiler.Target;
import cljzig.model.options.Options;
import clojure.lang.Named;
import clojure.lang.Symbol;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The targets of a bake. */
public final class RequestedTargets {
  private static final int OLDEST_GLIBC = 17;

  private final Map<String, Target> targets = new LinkedHashMap<>();
  private final Set<String> variants = new HashSet<>();
  private final boolean named;
  private final @Nullable String glibc;

  private RequestedTargets(@Nullable Object form, @Nullable String glibc) {
    this.glibc = glibc;
    boolean all = form == null || Data.keyword("all").equals(form);
    named = !all && !Data.keyword("host").equals(form);
    if (named) {
      Data.items(form instanceof Collection ? form : Data.vector(form)).forEach(this::add);
    } else {
      (all ? Target.DEFAULTS : List.of(Target.host())).forEach(this::put);
    }
    if (targets.isEmpty()) {
      throw notATarget(form);
    }
  }

  static RequestedTargets parse(Object request) {
    RequestedTargets requested =
        new RequestedTargets(Data.get(request, "targets"), glibc(Data.get(request, "glibc")));
    for (String id : requested.targets.keySet()) {
      if (Data.isSet(request, "x86-64-v3") && id.startsWith("linux-x86_64")) {
        requested.variants.add(Variant.V3.idOn(id));
      }
    }
    return requested;
  }

  /** Whether they were listed, so that each must be baked. */
  boolean areNamed() {
    return named;
  }

  /** Whether the variant was asked for, and so is baked even if it seems to gain nothing. */
  boolean names(Variant variant, Target target) {
    return variants.contains(variant.idOn(target.id()));
  }

  /** For functions with the same options. */
  List<Target> of(List<ZigFunction> functions) {
    String reason = functions.getFirst().externals().whyHostOnly();
    return (reason == null ? targets.values() : hostOnly(functions, reason))
        .stream().map(target -> glibc == null ? target : target.withGlibc(glibc)).toList();
  }

  static boolean isHost(Target target) {
    String host = Target.host().triple();
    return target.triple() == null || (host != null && target.triple().startsWith(host));
  }

  private List<Target> hostOnly(List<ZigFunction> functions, String reason) {
    Symbol name = functions.getFirst().spec().qualifiedName();
    List<String> skipped =
        targets.values().stream().filter(target -> !isHost(target)).map(Target::id).toList();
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
    return (named ? targets.keySet() : Set.of(Host.id()))
        .stream().map(id -> Target.portable(id, null)).toList();
  }

  private void add(@Nullable Object form) {
    if (form instanceof Map<?, ?> map) {
      addMap(map);
    } else if (Data.keyword("host").equals(form)) {
      put(Target.host());
    } else if (!addKnown(form instanceof Named name ? name.getName() : String.valueOf(form))) {
      throw notATarget(form);
    }
  }

  private void addMap(Map<?, ?> form) {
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
    // This machine's code must not go under the id of another kind of machine.
    if (triple != null || id.equals(Host.id()) || !addKnown(id)) {
      put(Target.portable(id, (String) triple));
    }
  }

  /** A variant brings its baseline, which other processors fall back on. */
  private boolean addKnown(String id) {
    for (Target target : Target.DEFAULTS) {
      for (Variant variant : Variant.values()) {
        if (target.hasVariants() && variant.idOn(target.id()).equals(id)) {
          variants.add(id);
          return addKnown(target.id());
        }
      }
      if (target.id().equals(id)) {
        targets.putIfAbsent(id, target);
        return true;
      }
    }
    return false;
  }

  private void put(Target target) {
    targets.put(target.id(), target);
  }

  private static @Nullable String glibc(@Nullable Object form) {
    if (form == null
        || (form instanceof String version
            && version.matches("2\\.\\d\\d")
            && Integer.parseInt(version.substring(2)) >= OLDEST_GLIBC)) {
      return (String) form;
    }
    throw Options.badOption("glibc", form, "a version from \"2.17\" up, as a string");
  }

  private static RuntimeException notATarget(@Nullable Object form) {
    List<String> ids = Target.DEFAULTS.stream().map(Target::id).toList();
    return Options.badOption(
        "targets",
        form,
        ":all, :host, or a vector of {:id .. :triple ..} maps and of these ids: "
            + String.join(", ", ids));
  }
}
