package cljzig.importing.header;

import cljzig.building.compiler.Clang;
import cljzig.model.analysis.Prototype;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The names at file scope, from Clang's dump of preprocessed code. Only the kind and the position
 * of each node are read, as the rest of that format changes between releases.
 */
final class SyntaxTree {
  enum Kind {
    FUNCTION,
    VARIABLE,
    ENUMERATOR,
    TYPE
  }

  /**
   * The first declaration of a name.
   *
   * @param name with its keyword if it is a tag, as in {@code struct tm}
   * @param node where it is in the dump
   */
  record Entity(Kind kind, String name, boolean own, int node) {}

  /** Positions in the code. A node's range ends at the start of its last token. */
  private record Node(int start, int name, int firstLine, int lastLine, int nameLine) {}

  private static final String LINE = "line:";
  private static final Set<String> TAGS = Set.of("struct", "union", "enum");

  private final String dump;
  private final Preprocessed source;
  private final String code;
  private final Comments comments = new Comments();
  private final Map<String, Entity> entities = new LinkedHashMap<>();

  SyntaxTree(String output, Preprocessed source) {
    this.dump = output.replace("<" + Clang.SOURCE + ":", "<" + LINE);
    this.source = source;
    this.code = source.code();
    boolean inFunction = false;
    for (int at = nextLine(0); at < dump.length(); at = nextLine(at)) {
      boolean top = dump.startsWith("-", at + 1);
      inFunction = top ? dump.startsWith("FunctionDecl", at + 2) : inFunction;
      if (top || !inFunction) {
        add(at, top);
      }
    }
  }

  Map<String, Entity> entities() {
    return entities;
  }

  /** How a function is written, and its comment. */
  Prototype prototype(Entity function) {
    Node node = parse(function.node());
    if (node == null) {
      return Prototype.UNKNOWN;
    }
    List<Prototype.Parameter> parameters = new ArrayList<>();
    for (int at = nextLine(function.node());
        dump.startsWith("-ParmVarDecl", at + 3);
        at = nextChild(at)) {
      parameters.add(parameter(at));
    }
    Preprocessed.Origin first = source.originOf(node.firstLine());
    String doc = comments.of(first.file(), first.line(), source.originOf(node.lastLine()).line());
    return new Prototype(
        CTokens.joined(CTokens.upTo("{;", code, node.start())), doc, parameters, "");
  }

  private Prototype.Parameter parameter(int at) {
    Node node = parse(at);
    if (node == null) {
      return new Prototype.Parameter("", "");
    }
    String name = CTokens.nameAt(code, node.name());
    List<String> words = CTokens.upTo(",);", code, node.start());
    if (words.contains(name)) {
      words.remove(words.lastIndexOf(name));
    }
    return new Prototype.Parameter(name, CTokens.joined(words));
  }

  private void add(int at, boolean top) {
    Kind kind =
        switch (CTokens.nameAt(dump, dump.indexOf('-', at) + 1)) {
          case "FunctionDecl" -> Kind.FUNCTION;
          case "VarDecl" -> top ? Kind.VARIABLE : null;
          case "EnumConstantDecl" -> Kind.ENUMERATOR;
          case "TypedefDecl", "RecordDecl", "EnumDecl" -> Kind.TYPE;
          default -> null;
        };
    Node node = kind == null ? null : parse(at);
    String name = node == null ? "" : CTokens.nameAt(code, node.name());
    if (kind == null || node == null || name.isEmpty() || TAGS.contains(name)) {
      return;
    }
    boolean tag = kind == Kind.TYPE && !dump.startsWith("Typedef", dump.indexOf('-', at) + 1);
    String spelled = tag ? CTokens.nameAt(code, node.start()) + " " + name : name;
    boolean own = source.isOwn(source.originOf(node.nameLine()).file());
    entities.putIfAbsent(spelled, new Entity(kind, spelled, own, at));
  }

  /** Reads {@code <start, end> name}. Null for what the compiler declared by itself. */
  private @Nullable Node parse(int at) {
    String text = dump.substring(at, nextLine(at));
    int open = text.indexOf('<');
    int close = text.indexOf("> ", open);
    int comma = text.lastIndexOf(", ", close);
    if (open < 0
        || close < 0
        || !isPosition(at + open + 1)
        || !isPosition(at + close + 2)
        || text.startsWith(" implicit ", text.indexOf(' ', close + 2))) {
      return null;
    }
    int start = at + open + 1;
    int name = at + close + 2;
    int end = comma < 0 ? start : at + comma + 2;
    return new Node(offset(start), offset(name), line(start), line(end), line(name));
  }

  private boolean isPosition(int at) {
    return dump.startsWith(LINE, at) || dump.startsWith("col:", at);
  }

  private int offset(int position) {
    int colon = dump.indexOf(':', position + (dump.startsWith(LINE, position) ? LINE.length() : 0));
    return source.offsetOf(line(position), number(colon + 1));
  }

  /** A position leaves out its line if the one before it has the same. */
  private int line(int position) {
    int at = dump.lastIndexOf(LINE, position);
    while (at > 0 && !statesLine(at)) {
      at = dump.lastIndexOf(LINE, at - 1);
    }
    return number(at + LINE.length());
  }

  /** It could also be inside a string literal. */
  private boolean statesLine(int at) {
    int start = dump.lastIndexOf('\n', at);
    while (start < at && dump.charAt(start) != '"') {
      start++;
    }
    return start == at && Character.isDigit(dump.charAt(at + LINE.length()));
  }

  private int number(int at) {
    return Integer.parseInt(CTokens.nameAt(dump, at));
  }

  /** The next child of a node at file scope, or what follows that node. */
  private int nextChild(int at) {
    int next = nextLine(at);
    while (next < dump.length()
        && !dump.startsWith("-", next + 1)
        && !dump.startsWith("-", next + 3)) {
      next = nextLine(next);
    }
    return next;
  }

  private int nextLine(int at) {
    int end = dump.indexOf('\n', at);
    return end < 0 ? dump.length() : end + 1;
  }
}
