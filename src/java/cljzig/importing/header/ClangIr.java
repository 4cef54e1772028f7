package cljzig.importing.header;

import cljzig.building.ir.IrGraph;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The LLVM IR that Clang makes of some questions: its globals, and their types. */
final class ClangIr {
  /** A node of debug information, such as {@code !DIBasicType(name: "int", size: 32)}. */
  final class Node {
    private final String text;

    private Node(String text) {
      this.text = text;
    }

    /** Empty if it has no such field. */
    String field(String key) {
      int at = text.indexOf("(" + key + ": ");
      at = at < 0 ? text.indexOf(" " + key + ": ") : at;
      if (at < 0) {
        return "";
      }
      int start = at + key.length() + 3;
      int comma = text.indexOf(", ", start);
      String value = text.substring(start, comma < 0 ? text.length() - 1 : comma);
      return value.startsWith("\"") ? unescaped(value.substring(1, value.length() - 1)) : value;
    }

    long number(String key) {
      return field(key).isEmpty() ? 0 : Long.parseLong(field(key));
    }

    boolean is(String kind) {
      return text.startsWith("!" + kind + "(");
    }

    /** Without its {@code DW_TAG_}. */
    String tag() {
      String tag = field("tag");
      return tag.isEmpty() ? tag : tag.substring("DW_TAG_".length());
    }

    @Nullable Node child(String key) {
      return node(field(key));
    }

    /** Null stands for {@code void}, and last among a function's types for its varargs. */
    List<@Nullable Node> children(String key) {
      Node list = child(key);
      String items = list == null ? "" : list.text.substring(2, list.text.length() - 1);
      List<@Nullable Node> children = new ArrayList<>();
      for (String item : items.isEmpty() ? new String[0] : items.split(",", -1)) {
        children.add(node(item.strip()));
      }
      return children;
    }
  }

  private final Map<String, Node> metadata = new HashMap<>();

  /** The line that starts each global and each function that has a body. */
  private final Map<String, String> heads = new HashMap<>();

  private final Map<String, IrGraph.Node> graph = new HashMap<>();

  ClangIr(String text) {
    for (String line : text.lines().toList()) {
      if (line.startsWith("!")) {
        int space = line.indexOf(' ');
        metadata.put(line.substring(0, space), new Node(line.substring(line.indexOf('!', space))));
      } else if (line.startsWith("@") || line.startsWith("define ")) {
        heads.put(nameAt(line, line.indexOf('@')), line);
      }
    }
    new IrGraph(text).nodes().forEach(node -> graph.put(node.name(), node));
  }

  /** The type that a global of ours points to. */
  @Nullable Node targetOf(String global) {
    String head = head(global);
    Node debug = Objects.requireNonNull(node(head.substring(head.lastIndexOf('!'))));
    Node variable = Objects.requireNonNull(debug.child("var"));
    return Objects.requireNonNull(variable.child("type")).child("baseType");
  }

  /** What follows the type of a global that is constant; empty for any other. */
  String valueOf(String global) {
    String head = head(global);
    int constant = head.indexOf(" constant ");
    int type = constant + " constant ".length();
    int start = head.indexOf(head.startsWith("[", type) ? "] " : " ", type);
    int end = head.lastIndexOf(", align ");
    return constant < 0 || start < 0 || end < start ? "" : head.substring(start + 1, end).strip();
  }

  /** Empty for a function of another library. */
  String head(String name) {
    return heads.getOrDefault(name, "");
  }

  /** The first global or function that this one refers to. */
  IrGraph.@Nullable Node referentOf(String name) {
    IrGraph.Node node = graph.get(name);
    return node == null || node.references().isEmpty() ? null : node.references().getFirst();
  }

  Set<IrGraph.Node> reachedFrom(IrGraph.Node root) {
    return IrGraph.reach(List.of(root), _ -> false);
  }

  /** The variables and functions that it defines for others to link to. */
  List<String> exported() {
    return graph.values().stream()
        .filter(node -> node.kind() != IrGraph.Kind.ELSEWHERE && node.isExported())
        .map(IrGraph.Node::name)
        .filter(name -> !isInlineOnly(name))
        .sorted()
        .toList();
  }

  /** Whether that function's body only stands for one that a library may have. */
  boolean isInlineOnly(String name) {
    return head(name).startsWith("define available_externally");
  }

  /** The bytes of a string in quotes, a character for each. */
  static String unescaped(String literal) {
    StringBuilder bytes = new StringBuilder();
    for (int i = 0; i < literal.length(); i++) {
      char next = literal.charAt(i);
      if (next == '\\' && literal.charAt(++i) != '\\') {
        next = (char) Integer.parseInt(literal, i, ++i + 1, 16);
      }
      bytes.append(next);
    }
    return bytes.toString();
  }

  private @Nullable Node node(String reference) {
    return metadata.get(reference);
  }

  private static String nameAt(String line, int sigil) {
    if (line.startsWith("\"", sigil + 1)) {
      return unescaped(line.substring(sigil + 2, line.indexOf('"', sigil + 2)));
    }
    return line.substring(sigil + 1, line.indexOf(sigil == 0 ? ' ' : '(', sigil));
  }
}
