package cljzig.define;

import cljzig.bake.BakeRequest;
import cljzig.bake.Bakery;
import cljzig.bake.Reflected;
import cljzig.build.ZigFunction;
import cljzig.contract.Options;
import cljzig.program.ErrorAgreement;
import cljzig.toolchain.Notices;
import clojure.lang.IPersistentVector;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** {@code clj-zig.bake/bake!}: finds a namespace's functions, and hands them to the bakery. */
public final class Baking {
  private Baking() {}

  /** {@code imports} gives those of a namespace, which bring their own functions. */
  public static IPersistentVector bake(Object data, Function<Symbol, List<Reflected>> imports)
      throws IOException {
    BakeRequest request = BakeRequest.parse(data);
    List<ZigFunction> functions = new ArrayList<>();
    List<Definition> definitions = load(request.namespace());
    List<Reflected> reflected = new ArrayList<>(imports.apply(request.namespace()));
    for (Definition definition : definitions) {
      for (DefinedArity arity : definition.arities()) {
        if (arity.written().body().isImported()) {
          continue;
        }
        if (arity.written().inferred() != null) {
          reflected.add(arity.written().inferred());
        }
        List<ZigFunction> own = arity.toBake();
        if (own.isEmpty()) {
          Notices.say(
              arity.written().qualifiedName()
                  + " is not baked, since it has no :clj-zig/comptime-values.");
        }
        functions.addAll(own);
      }
    }
    return new Bakery(request, ErrorAgreement::pinsFor).bake(functions, reflected);
  }

  /** A namespace that was made at the REPL has no file to require. */
  private static List<Definition> load(Symbol namespace) {
    if (Definition.allIn(namespace).isEmpty() && isOnClasspath(namespace)) {
      RT.var("clojure.core", "require").invoke(namespace);
    }
    if (Namespace.find(namespace) == null) {
      throw Options.badOption("ns", namespace, "a namespace that is loaded or on the classpath");
    }
    return Definition.allIn(namespace);
  }

  private static boolean isOnClasspath(Symbol namespace) {
    String stem = namespace.toString().replace('-', '_').replace('.', '/');
    return Stream.of(".clj", ".cljc", "__init.class")
        .anyMatch(ending -> RT.baseLoader().getResource(stem + ending) != null);
  }
}
