package cljzig.importing.header;

import cljzig.building.ir.IrGraph;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Header;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** How each function is linked, from its code in the IR and from what the linker finds. */
final class CFunctions {
  /**
   * A function as the compiler has it.
   *
   * @param callee as it is called, with nothing yet of how it is linked
   * @param code its body or its symbol; null if the compiler could not emit it
   * @param plain whether a call of its symbol would do, if a library has that
   */
  private record Compiled(Header.Callee callee, IrGraph.@Nullable Node code, boolean plain) {}

  private final ClangIr ir;
  private final Map<String, Compiled> compiled = new LinkedHashMap<>();
  private final Map<String, Header.Callee> callees = new HashMap<>();
  private Set<String> undefined = Set.of();

  CFunctions(ClangIr ir) {
    this.ir = ir;
  }

  void add(String name, Header.Callee callee, IrGraph.@Nullable Node code, boolean plain) {
    compiled.put(name, new Compiled(callee, code, plain));
  }

  /** Asks the linker for every function that the headers' own need. */
  void link(HeaderCompiler compiler) {
    Set<String> wanted = new TreeSet<>();
    for (Compiled function : compiled.values()) {
      for (IrGraph.Node node : reachedBy(function)) {
        if (isOfLibrary(node) || ir.isInlineOnly(node.name())) {
          wanted.add(node.name());
        }
      }
    }
    undefined = compiler.undefined(wanted);
  }

  /** The function, unless it needs what nothing defines. */
  Declaration linked(Declaration.Function function) {
    String name = function.name().last();
    Compiled own = compiled.get(name);
    if (own == null) {
      return function;
    }
    IrGraph.Node code = own.code();
    boolean linked =
        code != null
            && (isOfLibrary(code) || ir.isInlineOnly(code.name()))
            && !undefined.contains(code.name());
    // The compiler has not seen a macro's code, which may use any variable that the headers define.
    boolean stateful = code == null && own.callee().variadic();
    for (IrGraph.Node node : linked ? Set.<IrGraph.Node>of() : reachedBy(own)) {
      if (isOfLibrary(node) && undefined.contains(node.name())) {
        return new Declaration.Unusable(function.name(), Header.UNDEFINED);
      }
      stateful |= node.kind() == IrGraph.Kind.VARIABLE;
    }
    boolean direct = code != null && linked && own.plain() && !code.name().startsWith("\1");
    callees.put(
        name, own.callee().linkedBy(direct ? Objects.requireNonNull(code).name() : null, stateful));
    return function;
  }

  /** Those that have been {@link #linked}. */
  Map<String, Header.Callee> callees() {
    return callees;
  }

  private Set<IrGraph.Node> reachedBy(Compiled function) {
    IrGraph.Node code = function.code();
    return code == null ? new HashSet<>() : ir.reachedFrom(code);
  }

  /** Whether it is a function that has no body here. */
  private boolean isOfLibrary(IrGraph.Node node) {
    return node.kind() == IrGraph.Kind.ELSEWHERE
        && ir.head(node.name()).isEmpty()
        && !node.name().startsWith("llvm.");
  }
}
