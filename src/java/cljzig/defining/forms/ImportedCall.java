package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.program.LiveFunction;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.source.Site;
import clojure.lang.PersistentList;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.List;
import java.util.SequencedMap;
import org.jspecify.annotations.Nullable;

/**
 * A function that an import defines. Once it is installed, it is a {@code defnz} like any other.
 */
public final class ImportedCall {
  private final WrittenArity written;
  private final ZigFunction function;

  public ImportedCall(
      Site site, Symbol name, @Nullable Object signature, WrittenBody body, Options options) {
    written =
        new WrittenArity(
            site, name, Signature.parse(signature), List.of(), body, options, null, null);
    function = written.function();
  }

  /** What a Var's present definition has in its namespace's program. */
  public static List<LiveFunction> liveIn(Var target) {
    FunctionDefinition definition = FunctionDefinition.of(target);
    return definition == null
        ? List.of()
        : definition.arities().stream().flatMap(arity -> arity.live().stream()).toList();
  }

  /** The functions of the forms that follow in the file, which may share an import's state. */
  public static List<ZigFunction> following(Site site) {
    return LookAhead.after(site, false);
  }

  public ZigFunction function() {
    return function;
  }

  /** Defines a Var with those arities. One with no live function is built at its first call. */
  public static void install(Var target, SequencedMap<ImportedCall, @Nullable LiveFunction> calls) {
    List<Object> arglists = new ArrayList<>();
    List<DefinedArity> arities = new ArrayList<>();
    calls.forEach(
        (call, live) -> {
          arglists.add(call.written.signature().arglist());
          arities.add(
              live == null
                  ? new DeferredArity(call.written, call.function)
                  : new DefinedArity.Ordinary(call.written, live));
        });
    new FunctionDefinition(arities, Data.map("arglists", PersistentList.create(arglists)), null)
        .install(target);
  }
}
