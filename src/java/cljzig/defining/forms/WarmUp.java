package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.host.Host;
import cljzig.building.artifact.CachedBuilds;
import cljzig.building.artifact.FunctionIdentity;
import cljzig.building.artifact.LibrarySource;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedResources;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.signature.Spec;
import cljzig.model.signature.Specs;
import cljzig.model.source.Site;
import cljzig.running.call.Arity;
import cljzig.running.call.CallComposer;
import cljzig.running.call.NativeFn;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Set;

/** Loads and links on other cores what the first definition will need, as the macros compile. */
public final class WarmUp implements Runnable {
  private static final Symbol NAME = Symbol.intern("clj-zig.warm-up");

  private enum Part {
    FINDING,
    CALLING
  }

  private final Part part;

  /** The namespace that is loading clj-zig, and so is likely to define that function. */
  private final Symbol user =
      RT.CURRENT_NS.deref() instanceof Namespace known ? known.getName() : NAME;

  private WarmUp(Part part) {
    this.part = part;
  }

  public static void start() {
    if (Runtime.getRuntime().availableProcessors() > 1) {
      for (Part part : Part.values()) {
        Thread.ofPlatform().name("clj-zig-warm-up").daemon().start(new WarmUp(part));
      }
    }
  }

  @Override
  public void run() {
    try {
      if (part == Part.FINDING) {
        findOneFunction();
      } else {
        linkCalls();
      }
    } catch (RuntimeException _) {
      // The first real definition will meet the same trouble, and can report it.
    }
  }

  private void findOneFunction() {
    Object integer = Data.keyword("i64");
    Signature signature =
        Signature.parse(Data.vector(Symbol.intern("x"), integer, Data.keyword("ret"), integer));
    Spec spec = Specs.build(NAME, NAME, signature, NamespaceTypes.SCOPE, Options.NONE, Set.of());
    Site site = new Site(NAME, "", 0, 0);
    ZigFunction function =
        new ZigFunction(site, () -> spec, 1, WrittenBody.inline(site, NAME, "return x;"));
    CachedBuilds builds = new CachedBuilds();
    if (BakedResources.isBaked(user.toString())) {
      new FunctionIdentity(function, function.externals()).contract();
    } else if (builds.hasAny(user) && WarmUp.class.getModule().isNativeAccessEnabled()) {
      builds.find(new LibrarySource(List.of(function), new LibrarySource.Setting(null, List.of())));
    }
  }

  private static void linkCalls() {
    // Without the flag this would draw the JDK's warning, or an error, ahead of any use.
    if (WarmUp.class.getModule().isNativeAccessEnabled()) {
      CallComposer.warmUp();
      Host.triple();
    }
    Host.cpuFingerprint();
    NativeFn.of(new NativeFn.Identity(NAME, false, true), List.of(Arity.of(1, _ -> null)));
  }
}
