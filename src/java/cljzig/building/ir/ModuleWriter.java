package cljzig.building.ir;

import cljzig.building.ir.IrGraph.Kind;
import cljzig.building.ir.IrGraph.Node;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * Writes some nodes of a graph as a module, with just the types, attributes and metadata that they
 * need. All is numbered in the order that it is met, so equal code gives equal text.
 */
final class ModuleWriter {
  private static final Pattern LINKAGE = Pattern.compile(" (internal|private) ");

  /** Things of one kind that the text refers to by number. */
  private static final class Numbering {
    final List<String> met = new ArrayList<>();
    final Map<String, Integer> numbers = new HashMap<>();

    int of(String original) {
      Integer number = numbers.putIfAbsent(original, met.size());
      if (number == null) {
        met.add(original);
      }
      return number == null ? met.size() - 1 : number;
    }
  }

  private final IrGraph graph;
  private final Map<Node, String> names;
  private final Set<Node> used = new LinkedHashSet<>();
  private final Numbering types = new Numbering();
  private final Numbering attributes = new Numbering();
  private final Numbering metadata = new Numbering();
  private final StringBuilder out = new StringBuilder();

  /** {@code names} has the symbols of internal nodes, and is shared with the other modules. */
  ModuleWriter(IrGraph graph, Map<Node, String> names) {
    this.graph = graph;
    this.names = names;
  }

  /** {@code main} is whether it gets the program's top-level assembly. */
  String write(Collection<Node> nodes, boolean main) {
    for (Node node : nodes) {
      copy(node.isExported() ? node.text() : LINKAGE.matcher(node.text()).replaceFirst(" hidden "));
      out.append(node.kind() == Kind.FUNCTION ? "\n}\n" : "\n");
    }
    Set<Node> defined = new HashSet<>(nodes);
    used.stream().filter(node -> !defined.contains(node)).toList().forEach(this::declare);
    StringBuilder head = new StringBuilder();
    Map<String, String> groups = new HashMap<>();
    for (String line : graph.directives()) {
      if (line.startsWith("attributes #")) {
        groups.put(line.substring("attributes #".length(), line.indexOf(" =")), line);
      } else if (line.startsWith("!")) {
        copy(line + "\n");
      } else if (line.startsWith("target ") || (main && line.startsWith("module asm "))) {
        head.append(line).append('\n');
      }
    }
    for (int i = 0; i < attributes.met.size(); i++) {
      copy(Objects.requireNonNull(groups.get(attributes.met.get(i))) + "\n");
    }
    for (int i = 0; i < metadata.met.size(); i++) {
      String line = graph.metadata().get(Integer.parseInt(metadata.met.get(i)));
      copy(IrText.unnumbered(Objects.requireNonNull(line)) + "\n");
    }
    String body = out.toString();
    out.setLength(0);
    for (int i = 0; i < types.met.size(); i++) {
      out.append("%type.").append(i).append(" = type ");
      copy(graph.typeDefinition(types.met.get(i)) + "\n");
    }
    return head.append(out).append(body).toString();
  }

  private void declare(Node node) {
    String text = node.text();
    if (node.kind() == Kind.FUNCTION) {
      String signature = text.substring("define".length(), text.indexOf(" {\n"));
      copy(
          "declare"
              + LINKAGE
                  .matcher(signature.replaceFirst(" !dbg !\\d+$", ""))
                  .replaceFirst(" hidden "));
    } else if (node.kind() == Kind.ELSEWHERE) {
      copy(text);
    } else {
      copy(node.spelling());
      out.append(node.isExported() ? " = external" : " = external hidden");
      out.append(node.isThreadLocal() ? " thread_local global i8" : " global i8");
    }
    out.append('\n');
  }

  private void copy(String text) {
    int done = 0;
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"') {
        i = text.indexOf('"', i + 1);
      } else if (c == '@' || isType(text, i) || ((c == '#' || c == '!') && isDigit(text, i + 1))) {
        int end = IrText.endOfName(text, i);
        out.append(text, done, i);
        reference(text, i, end);
        done = end;
        i = end - 1;
      }
    }
    out.append(text, done, text.length());
  }

  private void reference(String text, int start, int end) {
    char sigil = text.charAt(start);
    if (sigil == '#' || sigil == '!') {
      out.append(sigil);
      out.append((sigil == '#' ? attributes : metadata).of(text.substring(start + 1, end)));
    } else if (sigil == '%') {
      out.append("%type.").append(types.of(IrText.nameAt(text, start)));
    } else {
      Node node = Objects.requireNonNull(graph.node(IrText.nameAt(text, start)));
      used.add(node);
      String name = names.get(node);
      if (name == null) {
        name = node.isExported() ? text.substring(start, end) : "@clj_zig." + names.size();
        names.put(node, name);
      }
      out.append(name);
    }
  }

  private boolean isType(String text, int at) {
    return text.charAt(at) == '%'
        && !isDigit(text, at + 1)
        && graph.typeDefinition(IrText.nameAt(text, at)) != null;
  }

  private static boolean isDigit(String text, int at) {
    return text.charAt(at) >= '0' && text.charAt(at) <= '9';
  }
}
