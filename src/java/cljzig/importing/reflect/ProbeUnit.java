package cljzig.importing.reflect;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.artifact.Builder;
import cljzig.building.artifact.FunctionIdentity;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedReflection;
import cljzig.building.baked.BakedResources;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Target;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.signature.Spec;
import cljzig.model.signature.Specs;
import cljzig.model.source.Site;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a form asks the compiler about. It is a function that does nothing, so it reaches files,
 * declarations, modules and headers, and is known to be baked, just as any other function.
 *
 * @param label what messages call the form
 */
public record ProbeUnit(ZigFunction anchor, String label) {
  private static final Signature NOTHING =
      Signature.parse(Data.vector(Data.keyword("ret"), Data.keyword("void")));

  public static ProbeUnit of(Site site, String label, Options options, WrittenBody body) {
    Symbol name = Symbol.intern("reflection");
    Spec spec =
        Specs.build(site.namespace(), name, NOTHING, NamespaceTypes.SCOPE, options, Set.of());
    return new ProbeUnit(new ZigFunction(site, () -> spec, 0, body), label);
  }

  /** What was baked under that key for this machine, if it still holds. */
  public @Nullable Object baked(String key) {
    BakedReflection note =
        BakedReflection.find(
            namespace(), key, new FunctionIdentity(anchor, anchor.externals()).inputs());
    return note == null ? null : note.data();
  }

  public BakedReflection note(String key, Object data) {
    return new BakedReflection(
        key, new FunctionIdentity(anchor, anchor.presentExternals()).inputs(), data);
  }

  /** {@code target} is null for this machine. */
  public Probe probe(@Nullable Target target) {
    LibrarySource source = source(target);
    return new Probe(source.recipe(), source.fileOf(0), this::zig);
  }

  /** The compiler's complaint about the function's body, at the user's lines. */
  public ExceptionInfo compileFailure(@Nullable Target target) {
    try {
      new Builder(zig(), new Cache()).build(source(target));
    } catch (ExceptionInfo e) {
      if (!Failure.hasCode(e, "zig/compile-failed")) {
        return e;
      }
      String message = "Could not compile " + label + ".";
      Object stderr = Data.get(e.getData(), "zig/stderr");
      String hint = Data.get(e.getData(), "clj-zig/hint") instanceof String s ? "\n\n" + s : "";
      return Failure.of("zig/compile-failed", message + "\n\n" + stderr + hint)
          .withAll(e.getData().without(Data.keyword("signature")).without(Data.keyword("var")))
          .with("message", message)
          .build();
    }
    return Failure.of("zig/compile-failed", "The compiler told nothing of " + label + ".").build();
  }

  private LibrarySource source(@Nullable Target target) {
    ExceptionInfo missing = anchor.missing();
    if (missing != null) {
      throw BakedResources.isBaked(namespace()) ? notBaked(" " + missing.getMessage()) : missing;
    }
    LibrarySource source =
        new LibrarySource(List.of(anchor), new LibrarySource.Setting(target, List.of()));
    source.externals().requireModules(target == null ? Target.host().id() : target.id());
    return source;
  }

  /** Nothing is downloaded unasked for a baked namespace. */
  private Toolchain zig() {
    Toolchain zig =
        BakedResources.isBaked(namespace())
            ? Toolchain.getWithoutUnaskedInstall(anchor.version())
            : Toolchain.get(anchor.version());
    if (zig == null) {
      throw notBaked(" Or let it be built here: install Zig, or set CLJ_ZIG_INSTALL=official.");
    }
    return zig;
  }

  private ExceptionInfo notBaked(String more) {
    String host = Target.host().id();
    List<String> targets = BakedResources.targets(namespace());
    if (targets.isEmpty() || targets.contains(host)) {
      return Failure.of(
              "stale-bake",
              "%s, in %s, has changed since it was baked. Bake it again.%s"
                  .formatted(label, namespace(), more))
          .build();
    }
    return Failure.of(
            "target-not-baked",
            "%s, in %s, is baked for %s, but not for %s. Bake it for that.%s"
                .formatted(label, namespace(), String.join(", ", targets), host, more))
        .with("targets", Data.vectorOf(targets))
        .with("target", host)
        .build();
  }

  private String namespace() {
    return anchor.spec().namespace().toString();
  }
}
