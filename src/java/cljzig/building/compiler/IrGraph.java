package cljzig.building.compiler;

import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Who refers to whom, in the LLVM IR that Zig hands to the optimiser. Only there is every global
 * still whole: the optimiser folds away one that a library merely reads.
 */
public final class IrGraph {
  private static final String ERROR_NAMES = "__zig_error_name_table";
  private static final String POINTER_TYPE = "DW_TAG_pointer_type";

  /** In metadata: a type, the type that it is made of, its members, or an item of a list. */
  private static final Pattern PART_OF_TYPE =
      Pattern.compile("(?:[tT]ype: |elements: |\\{|, )!(\\d+)");

  public enum Kind {
    FUNCTION,
    VARIABLE,
    CONSTANT,
    /** The exported name of one of the others. */
    ALIAS,
    /** A global of another library, such as C's. */
    ELSEWHERE
  }

  /** Where Zig says that something is declared. {@code file} has forward slashes. */
  public record DeclaredAt(String file, int line) {}

  /** A function or a global. Its text is {@code ir[start, end)}. */
  public final class Node {
    private final String name;
    private final Kind kind;
    private final int start;
    private final int end;
    private @Nullable List<Node> references;

    private Node(String name, Kind kind, int start, int end) {
      this.name = name;
      this.kind = kind;
      this.start = start;
      this.end = end;
    }

    public String name() {
      return name;
    }

    public Kind kind() {
      return kind;
    }

    public boolean isExported() {
      String head = lineAt(start);
      return !head.contains(" internal ") && !head.contains(" private ");
    }

    public boolean isErrorNames() {
      return name.equals(ERROR_NAMES);
    }

    /** Null for what has no name in the source, and in a stripped build. */
    public @Nullable DeclaredAt place() {
      String declaration = metadata(lineAt(start), "!dbg !");
      if (declaration != null && kind != Kind.FUNCTION) {
        declaration = metadata(declaration, "var: !");
      }
      String file = declaration == null ? null : metadata(declaration, "file: !");
      if (declaration == null || file == null) {
        return null;
      }
      String path =
          IrText.quoted(file, "directory: \"") + "/" + IrText.quoted(file, "filename: \"");
      return new DeclaredAt(
          path.replace('\\', '/'), Math.max(IrText.number(declaration, " line: "), 0));
    }

    /** Goes by a variable's debug type, since its IR type shows only one member of a union. */
    public boolean canHoldPointer() {
      String expression = metadata(lineAt(start), "!dbg !");
      String variable = expression == null ? null : metadata(expression, "var: !");
      Set<Integer> seen = new HashSet<>();
      Deque<String> types = new ArrayDeque<>(List.of(variable == null ? POINTER_TYPE : variable));
      for (String type = types.poll(); type != null; type = types.poll()) {
        if (type.contains(POINTER_TYPE)) {
          return true;
        }
        for (MatchResult part : PART_OF_TYPE.matcher(type).results().toList()) {
          int id = Integer.parseInt(part.group(1));
          if (seen.add(id) && id < metadata.length && metadata[id] != 0) {
            types.add(lineAt(metadata[id]));
          }
        }
      }
      return false;
    }

    public List<Node> references() {
      if (references == null) {
        Set<Node> found = new LinkedHashSet<>();
        for (String line : lines()) {
          found.addAll(namedIn(line));
        }
        found.remove(this);
        references = List.copyOf(found);
      }
      return references;
    }

    /** Whether this function turns any pointer into a number. */
    public boolean readsAddresses() {
      return ir.substring(start, end).contains("ptrtoint");
    }

    /** Those of its references of which it does more than read the contents. */
    public Set<Node> addressesTaken() {
      Set<Node> taken = new HashSet<>();
      Map<String, List<Node>> parts = new HashMap<>();
      for (String line : lines()) {
        if (line.contains(" = load ") || line.contains(" @llvm.")) {
          continue;
        }
        List<Node> used = namedIn(line);
        for (String word : parts.isEmpty() ? new String[0] : line.split("[ ,()]", -1)) {
          used.addAll(parts.getOrDefault(word, List.of()));
        }
        int part = kind == Kind.FUNCTION ? line.indexOf(" = getelementptr ") : -1;
        if (part < 0) {
          taken.addAll(used);
        } else if (!used.isEmpty()) {
          parts.put(line.substring(0, part).strip(), used);
        }
      }
      return taken;
    }

    private List<String> lines() {
      return ir.substring(start, end).lines().toList();
    }
  }

  private final String ir;
  private final Map<String, Node> nodes = new LinkedHashMap<>();
  private int[] metadata = new int[1024];

  public IrGraph(byte[] bytes) {
    ir = new String(bytes, StandardCharsets.ISO_8859_1);
    for (int at = 0, end; at < ir.length(); at = end + 1) {
      end = endOfLine(at);
      if (ir.startsWith("define ", at)) {
        int close = ir.indexOf("\n}", at);
        end = close < 0 ? end : close;
        add(ir.indexOf('@', at), Kind.FUNCTION, at, end);
      } else if (ir.startsWith("declare ", at)) {
        add(ir.indexOf('@', at), Kind.ELSEWHERE, at, end);
      } else if (ir.startsWith("@", at)) {
        add(at, kindOfGlobal(ir.substring(IrText.endOfName(ir, at), end)), at, end);
      } else if (ir.startsWith("!", at) && Character.isDigit(ir.charAt(at + 1))) {
        int id = Integer.parseInt(ir, at + 1, ir.indexOf(' ', at), 10);
        metadata = id < metadata.length ? metadata : Arrays.copyOf(metadata, 2 * id);
        metadata[id] = at;
      }
    }
  }

  public Collection<Node> nodes() {
    return nodes.values();
  }

  /** All that the roots lead to, without going through what is {@code opaque}. */
  public static Set<Node> reach(List<Node> roots, Predicate<Node> opaque) {
    Set<Node> reached = new LinkedHashSet<>();
    Deque<Node> wanted = new ArrayDeque<>(roots);
    for (Node node = wanted.poll(); node != null; node = wanted.poll()) {
      if (!opaque.test(node) && reached.add(node)) {
        wanted.addAll(node.references());
      }
    }
    return reached;
  }

  /** The errors in the order of their numbers, from one. None, unless some code asks for a name. */
  public List<String> errors() {
    Node table = nodes.get(ERROR_NAMES);
    List<String> names = new ArrayList<>();
    for (Node name : table == null ? List.<Node>of() : table.references()) {
      names.add(IrText.quoted(lineAt(name.start), " c\"").replace("\0", ""));
    }
    return names;
  }

  private void add(int sigil, Kind kind, int start, int end) {
    String name = IrText.nameAt(ir, sigil);
    nodes.put(name, new Node(name, kind, start, end));
  }

  private static Kind kindOfGlobal(String afterName) {
    for (String word : afterName.split(" ", 12)) {
      switch (word) {
        case "global" -> {
          return Kind.VARIABLE;
        }
        case "external", "extern_weak" -> {
          return Kind.ELSEWHERE;
        }
        case "alias" -> {
          return Kind.ALIAS;
        }
        case "constant" -> {
          return Kind.CONSTANT;
        }
        default -> {}
      }
    }
    return Kind.CONSTANT;
  }

  private List<Node> namedIn(String line) {
    List<Node> found = new ArrayList<>(0);
    for (int i = 0; i < line.length(); i++) {
      if (line.charAt(i) == '"') {
        i = Math.max(i, line.indexOf('"', i + 1));
      } else if (line.charAt(i) == '@') {
        Node node = nodes.get(IrText.nameAt(line, i));
        if (node != null) {
          found.add(node);
        }
        i = IrText.endOfName(line, i) - 1;
      }
    }
    return found;
  }

  /** The line of the metadata whose number follows {@code key}. */
  private @Nullable String metadata(String line, String key) {
    int id = IrText.number(line, key);
    return id < 0 || id >= metadata.length || metadata[id] == 0 ? null : lineAt(metadata[id]);
  }

  private String lineAt(int start) {
    return ir.substring(start, endOfLine(start));
  }

  private int endOfLine(int start) {
    int end = ir.indexOf('\n', start);
    return end < 0 ? ir.length() : end;
  }
}
