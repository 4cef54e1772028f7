package cljzig.bake;

import cljzig.build.ZigFunction;
import cljzig.compiler.Target;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.contract.Options;
import cljzig.toolchain.Notices;
import clojure.lang.RT;
import clojure.lang.Sequential;
import clojure.lang.Symbol;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What {@code bake!} was asked for. */
public record BakeRequest(Symbol namespace, Path out, List<Target> targets, boolean v3) {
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
        Data.isSet(request, "x86-64-v3"));
  }

  /** What uses this machine's C headers or libraries can be built for this machine alone. */
  List<Target> targetsFor(List<ZigFunction> functions) {
    Options options = functions.getFirst().spec().options();
    boolean links = !List.of("c", "m").containsAll(options.texts("c/link"));
    List<Target> chosen = targets;
    if (links || Options.PATHS.stream().anyMatch(key -> !options.texts(key).isEmpty())) {
      Target host = Target.host();
      // Only a native build searches the system's folders for a library.
      chosen = List.of(links ? Target.portable(host.id(), null) : host);
      List<String> skipped =
          targets.stream().map(Target::id).filter(id -> !id.equals(host.id())).toList();
      Notices.say(
          functions.getFirst().spec().qualifiedName()
              + " is host-only, as it uses C headers or libraries."
              + (functions.size() > 1 ? " So is each function with the same options." : "")
              + (skipped.isEmpty() ? "" : " Skipped: " + String.join(", ", skipped) + "."));
    }
    return v3 ? chosen.stream().flatMap(target -> target.withV3().stream()).toList() : chosen;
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
