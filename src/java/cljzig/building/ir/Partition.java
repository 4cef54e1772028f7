package cljzig.building.ir;

import cljzig.building.ir.IrGraph.Kind;
import cljzig.building.ir.IrGraph.Node;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A program as two modules to link together: what the user is editing, and the rest. The rest is
 * most of the work, and has the same text after any edit that needs the same functions of it.
 */
public record Partition(String edited, String rest) {
  /**
   * Null for IR that cannot be read in full.
   *
   * @param ir from {@link LineTables}
   * @param isEdited tells by its path whether a file is the user's
   */
  public static @Nullable Partition of(String ir, Predicate<String> isEdited) {
    if (ir.indexOf(IrFile.GAP) >= 0) {
      return null;
    }
    IrGraph graph = new IrGraph(ir);
    Set<Node> stable = stable(graph, isEdited);
    Set<Node> edited =
        IrGraph.reach(graph.nodes().stream().filter(Node::isExported).toList(), _ -> false);
    List<Node> rest = inOrder(edited, stable);
    rest.forEach(edited::remove);
    edited.removeIf(node -> node.kind() == Kind.ELSEWHERE);
    // The rest goes first, so that the names in it depend on nothing else.
    Map<Node, String> names = new HashMap<>();
    String restText = new ModuleWriter(graph, names).write(rest, false);
    return new Partition(new ModuleWriter(graph, names).write(edited, true), restText);
  }

  /** Functions of other files, and constants. An export stays with its alias. */
  private static Set<Node> stable(IrGraph graph, Predicate<String> isEdited) {
    Set<Node> stable = new HashSet<>();
    for (Node node : graph.nodes()) {
      IrGraph.DeclaredAt place = node.kind() == Kind.FUNCTION ? node.place() : null;
      if (!node.isExported() && (place != null ? !isEdited.test(place.file()) : isFixed(node))) {
        stable.add(node);
      }
    }
    for (Node node : graph.nodes()) {
      if (node.kind() == Kind.ALIAS) {
        node.references().forEach(stable::remove);
      }
    }
    return stable;
  }

  /** The jump table of a switch has to be beside its function. */
  private static boolean isFixed(Node data) {
    return data.kind() == Kind.CONSTANT
        ? !data.isErrorNames()
        : data.kind() == Kind.VARIABLE && data.text().contains("ptr blockaddress(");
  }

  /** The stable functions and all that they use, in an order that Zig's own does not affect. */
  private static List<Node> inOrder(Set<Node> all, Set<Node> stable) {
    Set<Node> called = new LinkedHashSet<>();
    for (Node node : all) {
      if (node.kind() != Kind.FUNCTION || !stable.contains(node)) {
        called.addAll(node.references());
      }
    }
    List<Node> roots = new ArrayList<>(called);
    roots.removeIf(node -> node.kind() != Kind.FUNCTION);
    roots.sort(Comparator.comparing(node -> IrText.unnumbered(node.name())));
    return List.copyOf(IrGraph.reach(roots, node -> !stable.contains(node)));
  }
}
