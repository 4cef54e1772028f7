package cljzig.building.ir;

import java.util.ArrayDeque;
import java.util.ArrayList;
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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Who refers to whom, in the LLVM IR that Zig hands to the optimiser. Only there is every global
 * still whole: the optimiser folds away one that a library merely reads.
 */
public final class IrGraph {
  private static final String ERROR_NAMES = "__zig_error_name_table";
  private static final Pattern LAST_KEYWORD = Pattern.compile(" (global|constant|alias) ");
  private static final Pattern FAST_MATH = Pattern.compile("(?m)^  %\\w+ = [a-z ]+ fast ");

  /** Of what follows a global's value: its alignment and its debug information. */
  private static final int LONGEST_OPTIONS = 40;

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
      String head = head();
      return !head.contains(" internal ") && !head.contains(" private ");
    }

    public boolean isThreadLocal() {
      return kind == Kind.VARIABLE && head().contains(" thread_local");
    }

    public boolean isErrorNames() {
      return name.equals(ERROR_NAMES);
    }

    /** Null for what has no name in the source, and in a stripped build. */
    public @Nullable DeclaredAt place() {
      String declaration = declaration();
      String file = metadata.fileOf(metadata.field(declaration, "file"));
      return declaration == null || file == null
          ? null
          : new DeclaredAt(file, Math.max(IrText.number(declaration, " line: "), 0));
    }

    /** Goes by a variable's debug type, since its IR type shows only one member of a union. */
    public boolean canHoldPointer() {
      String type = metadata.field(declaration(), "type");
      return type == null || metadata.holdsPointer(type);
    }

    public List<Node> references() {
      if (references == null) {
        String text = text();
        Set<Node> found =
            new LinkedHashSet<>(text.indexOf(IrFile.GAP) < 0 ? namedIn(text) : List.of());
        found.remove(this);
        references = List.copyOf(found);
      }
      return references;
    }

    /** Whether this function turns any pointer into a number. */
    public boolean readsAddresses() {
      return ir.substring(start, end).contains("ptrtoint");
    }

    /** Whether a plain function of its signature could stand in for it, by calling it. */
    public boolean canBeWrapped() {
      String attributes = IrText.lineAt(ir, ir.lastIndexOf('\n', start - 2) + 1);
      return ir.startsWith("define internal ", start)
          && !attributes.contains(" naked")
          && !IrText.lineAt(ir, start).contains("...)")
          // A jump table names its function, and means that very code.
          && !text().contains("  indirectbr ");
    }

    /** Whether it names the function other than to call it. */
    public boolean pointsTo(Node function) {
      String text = text();
      String name = function.spelling();
      for (int at = text.indexOf(name); at >= 0; at = text.indexOf(name, at + 1)) {
        int after = at + name.length();
        if (IrText.endOfName(text, at) == after && !text.startsWith("(", after)) {
          return true;
        }
      }
      return false;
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

    int start() {
      return start;
    }

    int end() {
      return end;
    }

    /** A function's lacks its closing brace. */
    String text() {
      return ir.substring(start, end);
    }

    /** Its name as the IR writes it. */
    String spelling() {
      int sigil = ir.charAt(start) == '@' ? start : sigilOfFunction(start);
      return ir.substring(sigil, IrText.endOfName(ir, sigil));
    }

    /** A global's type and initial value. */
    String initializer() {
      String rest = ir.substring(start + spelling().length() + head().length(), end);
      int options = rest.indexOf(", align ", Math.max(rest.length() - LONGEST_OPTIONS, 0));
      return options < 0 ? rest.replaceFirst(", !dbg !\\d+$", "") : rest.substring(0, options);
    }

    @Nullable String declaration() {
      String attached = metadata.attachedTo(IrText.lineAt(ir, start));
      return kind == Kind.FUNCTION ? attached : metadata.field(attached, "var");
    }

    /** The keywords before a function's name, or between a global's name and its type. */
    private String head() {
      return ir.charAt(start) == '@'
          ? keywordsAfter(start)
          : ir.substring(start, ir.indexOf('@', start));
    }

    private List<String> lines() {
      return text().lines().toList();
    }
  }

  private final String ir;
  private final Map<String, Node> nodes = new LinkedHashMap<>();

  /** Where the definition of each named type starts. */
  private final Map<String, Integer> types = new HashMap<>();

  private final Metadata metadata;
  private final List<String> directives = new ArrayList<>();

  public IrGraph(String ir) {
    this.ir = ir;
    metadata = new Metadata(ir);
    for (int at = 0, end; at < ir.length(); at = end + 1) {
      end = IrText.endOfLine(ir, at);
      if (ir.startsWith("define ", at)) {
        int close = ir.indexOf("\n}", at);
        end = close < 0 ? end : close;
        add(sigilOfFunction(at), Kind.FUNCTION, at, end);
      } else if (ir.startsWith("declare ", at)) {
        add(sigilOfFunction(at), Kind.ELSEWHERE, at, end);
      } else if (ir.startsWith("@", at)) {
        add(at, kindOfGlobal(keywordsAfter(at)), at, end);
      } else if (ir.startsWith("%", at)) {
        types.put(IrText.nameAt(ir, at), IrText.endOfName(ir, at) + " = type ".length());
      } else if (ir.startsWith("!", at) && Character.isDigit(ir.charAt(at + 1))) {
        metadata.add(at);
      } else if (at < end && Character.isLetter(ir.charAt(ir.startsWith("!", at) ? at + 1 : at))) {
        directives.add(ir.substring(at, end));
      }
    }
  }

  public String text() {
    return ir;
  }

  /** Whether any code lets the optimiser change the results of its arithmetic. */
  public boolean hasFastMath() {
    return ir.contains(" fast ") && FAST_MATH.matcher(ir).find();
  }

  /** In the order of the text. */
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
    Node table = errorNames();
    List<String> names = new ArrayList<>();
    for (Node name : table == null ? List.<Node>of() : table.references()) {
      names.add(IrText.quoted(name.text(), " c\"").replace("\0", ""));
    }
    return names;
  }

  @Nullable Node errorNames() {
    return nodes.get(ERROR_NAMES);
  }

  public @Nullable Node node(String name) {
    return nodes.get(name);
  }

  Metadata metadata() {
    return metadata;
  }

  boolean isForWindows() {
    return IrText.quoted(ir, "target triple = \"").contains("-windows");
  }

  /** The lines that define no node, type or numbered metadata: the target, attributes and so on. */
  List<String> directives() {
    return directives;
  }

  @Nullable String typeDefinition(String name) {
    Integer start = types.get(name);
    return start == null ? null : IrText.lineAt(ir, start);
  }

  /** The same, with the types that it names written out. */
  @Nullable String typeNamed(String name) {
    String members = typeDefinition(name);
    if (members == null) {
      return null;
    }
    StringBuilder out = new StringBuilder();
    int done = 0;
    for (int at = members.indexOf('%'); at >= 0; at = members.indexOf('%', done)) {
      out.append(members, done, at).append(typeNamed(IrText.nameAt(members, at)));
      done = IrText.endOfName(members, at);
    }
    return out.append(members, done, members.length()).toString();
  }

  /** The name of its result's type can have an at sign too. */
  private int sigilOfFunction(int start) {
    int at = start;
    while (ir.charAt(at) != '@') {
      at = (ir.charAt(at) == '"' ? ir.indexOf('"', at + 1) : at) + 1;
    }
    return at;
  }

  /** From the end of a global's name to the start of its type. */
  private String keywordsAfter(int sigil) {
    int start = IrText.endOfName(ir, sigil);
    Matcher last = LAST_KEYWORD.matcher(ir);
    return last.find(start) ? ir.substring(start, last.end()) : "";
  }

  private void add(int sigil, Kind kind, int start, int end) {
    String name = IrText.nameAt(ir, sigil);
    nodes.put(name, new Node(name, kind, start, end));
  }

  private static Kind kindOfGlobal(String keywords) {
    if (keywords.contains(" external ") || keywords.contains(" extern_weak ")) {
      return keywords.endsWith(" alias ") ? Kind.ALIAS : Kind.ELSEWHERE;
    }
    return keywords.endsWith(" global ")
        ? Kind.VARIABLE
        : keywords.endsWith(" alias ") ? Kind.ALIAS : Kind.CONSTANT;
  }

  List<Node> namedIn(String line) {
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
}
