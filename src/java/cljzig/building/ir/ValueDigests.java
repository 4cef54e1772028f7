package cljzig.building.ir;

import cljzig.base.data.Digest;
import cljzig.building.ir.IrGraph.Kind;
import cljzig.building.ir.IrGraph.Node;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Digests of the initial values of globals, which are equal in any build of the same value. */
public final class ValueDigests {
  /** Metadata and attributes go by numbers that differ between builds. */
  private static final Pattern NUMBERED =
      Pattern.compile("(?m)^  call void @llvm\\.dbg\\..*\\n|,? !\\w+ !\\d+| #\\d+");

  /**
   * What a global starts as.
   *
   * @param variables the other variables that it leads to, whose own values play no part
   */
  public record Value(String digest, List<Node> variables) {}

  private final IrGraph graph;
  private final UnaryOperator<String> stableName;
  private final Map<Node, String> texts = new HashMap<>();

  /** {@code stableName} takes out of a name of Zig's what differs between builds. */
  public ValueDigests(IrGraph graph, UnaryOperator<String> stableName) {
    this.graph = graph;
    this.stableName = stableName;
  }

  /**
   * A function in a variable counts by its name, so that an edit of it keeps the variable.
   * Elsewhere it counts by all its code, since an equal constant or function may stand in for this
   * one.
   */
  public Value of(Node global) {
    Digest digest = new Digest();
    List<Node> met = new ArrayList<>(List.of(global));
    Map<Node, Integer> order = new HashMap<>(Map.of(global, 0));
    List<Node> variables = new ArrayList<>();
    for (int i = 0; i < met.size(); i++) {
      Node node = met.get(i);
      if (i > 0 && node.kind() == Kind.VARIABLE) {
        variables.add(node);
      }
      if (i > 0 && !countsByContents(node, global)) {
        digest.add(stableName.apply(node.name()));
        continue;
      }
      digest.add(texts.computeIfAbsent(node, this::stableText));
      for (Node next : node.references()) {
        if (order.putIfAbsent(next, met.size()) == null) {
          met.add(next);
        }
        digest.add(String.valueOf(order.get(next)));
      }
    }
    return new Value(digest.key(), variables);
  }

  private static boolean countsByContents(Node node, Node root) {
    return node.kind() == Kind.FUNCTION
        ? root.kind() != Kind.VARIABLE
        : node.kind() == Kind.CONSTANT && !node.isErrorNames();
  }

  /** With each global as its index among the node's references, and no names of types. */
  private String stableText(Node node) {
    String text =
        node.kind() == Kind.FUNCTION
            ? NUMBERED.matcher(node.text()).replaceAll("")
            : node.initializer();
    if (text.indexOf(IrFile.GAP) >= 0) {
      return text;
    }
    StringBuilder out = new StringBuilder();
    for (int i = 0, end; i < text.length(); i = end) {
      char c = text.charAt(i);
      end = c == '"' ? text.indexOf('"', i + 1) + 1 : i + 1;
      if (c == '@') {
        end = IrText.endOfName(text, i);
        out.append(c).append(node.references().indexOf(graph.node(IrText.nameAt(text, i))));
      } else if (c == '%') {
        end = IrText.endOfName(text, i);
        String type = graph.typeNamed(IrText.nameAt(text, i));
        out.append(type == null ? text.substring(i, end) : type);
      } else {
        out.append(text, i, end);
      }
    }
    return out.toString();
  }
}
