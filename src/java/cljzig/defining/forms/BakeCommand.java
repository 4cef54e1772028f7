package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.host.Notices;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.bake.BakeRequest;
import cljzig.defining.bake.Baker;
import cljzig.defining.bake.ReflectedForm;
import cljzig.defining.program.ErrorNumbering;
import cljzig.model.options.Options;
import clojure.lang.IPersistentVector;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * {@code clj-zig.bake/bake!}: finds each namespace's functions, and hands them to a {@link Baker}.
 */
public final class BakeCommand {
  private BakeCommand() {}

  /** {@code imports} gives those of a namespace, which bring their own functions. */
  public static IPersistentVector bake(Object data, Function<Symbol, List<ReflectedForm>> imports)
      throws IOException {
    BakeRequest request = BakeRequest.parse(data);
    // All are loaded first, so that they agree on the numbers of their errors.
    request.namespaces().forEach(BakeCommand::load);
    List<Object> report = new ArrayList<>();
    for (Symbol namespace : request.namespaces()) {
      report.addAll(bake(request, namespace, imports.apply(namespace)));
    }
    return Data.vectorOf(report);
  }

  private static List<Object> bake(
      BakeRequest request, Symbol namespace, List<ReflectedForm> imports) throws IOException {
    List<ZigFunction> functions = new ArrayList<>();
    List<ReflectedForm> reflected = new ArrayList<>(imports);
    for (FunctionDefinition definition : FunctionDefinition.allIn(namespace)) {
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
    return new Baker(request, namespace, functions, reflected, ErrorNumbering::pinsFor).bake();
  }

  /** A namespace that was made at the REPL has no file to require. */
  private static void load(Symbol namespace) {
    if (FunctionDefinition.allIn(namespace).isEmpty() && isOnClasspath(namespace)) {
      RT.var("clojure.core", "require").invoke(namespace);
    }
    if (Namespace.find(namespace) == null) {
      throw Options.badOption("ns", namespace, "a namespace that is loaded or on the classpath");
    }
  }

  private static boolean isOnClasspath(Symbol namespace) {
    String stem = namespace.toString().replace('-', '_').replace('.', '/');
    return Stream.of(".clj", ".cljc", "__init.class")
        .anyMatch(ending -> RT.baseLoader().getResource(stem + ending) != null);
  }
}
