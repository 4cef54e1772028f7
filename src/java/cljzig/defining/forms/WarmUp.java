package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.host.Host;
import cljzig.building.artifact.FunctionIdentity;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.artifact.ZigFunction;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.signature.Spec;
import cljzig.model.signature.Specs;
import cljzig.model.source.Site;
import cljzig.running.call.Arity;
import cljzig.running.call.CallComposer;
import cljzig.running.call.NativeFn;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Set;

/**
 * Loads and links, on another core, what the first definition will need. Clojure spends longer than
 * this takes on loading its macro specs, before it expands the first macro of any program.
 */
public final class WarmUp implements Runnable {
  private WarmUp() {}

  public static void start() {
    if (Runtime.getRuntime().availableProcessors() > 1) {
      Thread.ofPlatform().name("clj-zig-warm-up").daemon().start(new WarmUp());
    }
  }

  @Override
  public void run() {
    try {
      planOneFunction();
      // Without the flag this would draw the JDK's warning, or an error, ahead of any use.
      if (WarmUp.class.getModule().isNativeAccessEnabled()) {
        CallComposer.warmUp();
      }
    } catch (RuntimeException _) {
      // The first real definition will meet the same trouble, and can report it.
    }
  }

  private static void planOneFunction() {
    Symbol name = Symbol.intern("clj-zig.warm-up");
    Object integer = Data.keyword("i64");
    Signature signature =
        Signature.parse(Data.vector(Symbol.intern("x"), integer, Data.keyword("ret"), integer));
    Spec spec = Specs.build(name, name, signature, NamespaceTypes.SCOPE, Options.NONE, Set.of());
    Site site = new Site(name, "", 0, 0);
    ZigFunction function =
        new ZigFunction(site, () -> spec, 1, WrittenBody.inline(site, name, "return x;"));
    new FunctionIdentity(function, function.externals()).contract();
    Host.id();
    Host.cpuFingerprint();
    NativeFn.of(new NativeFn.Identity(name, false, true), List.of(Arity.of(1, _ -> null)));
  }
}
