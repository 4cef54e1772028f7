package cljzig.build;

import cljzig.codegen.MergedFile;
import cljzig.compiler.IrGraph;
import cljzig.compiler.ZigBuild;
import java.io.File;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * What the compiler found in a library: the user's globals that each function reaches, and the
 * numbers of the errors. It names no folder, so it is kept in the cache beside the library.
 *
 * @param errors in the order of their numbers
 * @param uses for each function, in the library's order
 */
public record Survey(List<String> errors, List<Uses> uses) {
  /** The runtime's one use of {@code @errorName}, which knows the errors of later builds too. */
  private static final String NAMER = "errors.nameOf";

  private static final String END = "end";

  /**
   * A global.
   *
   * @param file its name in the recipe, or for any other file a slash and its last name
   */
  record Global(boolean variable, String file, int line, String name) {}

  /**
   * What one function reaches.
   *
   * @param globals the variables, and the constants whose addresses it takes
   * @param readsAddresses whether the user's code turns a pointer into a number
   * @param namesErrors whether the user's code looks up the name of an error
   */
  public record Uses(List<Global> globals, boolean readsAddresses, boolean namesErrors) {}

  static Survey of(IrGraph graph, LibrarySource source) {
    Surveyor surveyor = new Surveyor(graph);
    List<Uses> uses = new ArrayList<>();
    for (int i = 0; i < source.functions().size(); i++) {
      uses.add(surveyor.uses(source.symbol(i), source.functions().get(i).reach().texts().keySet()));
    }
    return new Survey(graph.errors(), uses);
  }

  /** One fact on each line, with tabs between its parts. */
  String print() {
    StringJoiner lines = new StringJoiner("\n");
    errors.forEach(name -> lines.add("error\t" + encoded(name)));
    for (Uses function : uses) {
      lines.add("function\t" + function.readsAddresses() + "\t" + function.namesErrors());
      for (Global global : function.globals()) {
        lines.add(
            "global\t%s\t%s\t%s\t%s"
                .formatted(
                    global.variable(),
                    encoded(global.file()),
                    global.line(),
                    encoded(global.name())));
      }
    }
    return lines.add(END).toString();
  }

  /** Null unless the text is a whole survey. */
  static @Nullable Survey parse(@Nullable String text) {
    if (text == null || !text.endsWith("\n" + END)) {
      return null;
    }
    Survey survey = new Survey(new ArrayList<>(), new ArrayList<>());
    try {
      for (String line : text.split("\n", -1)) {
        survey.add(line.split("\t", -1));
      }
      return survey;
    } catch (IllegalArgumentException | IndexOutOfBoundsException | NoSuchElementException _) {
      return null;
    }
  }

  private void add(String[] parts) {
    switch (parts[0]) {
      case "error" -> errors.add(decoded(parts[1]));
      case "function" ->
          uses.add(new Uses(new ArrayList<>(), parts[1].equals("true"), parts[2].equals("true")));
      case "global" ->
          uses.getLast()
              .globals()
              .add(
                  new Global(
                      parts[1].equals("true"),
                      decoded(parts[2]),
                      Integer.parseInt(parts[3]),
                      decoded(parts[4])));
      case END -> {}
      default -> throw new IllegalArgumentException(parts[0]);
    }
  }

  private static String encoded(String text) {
    return text.replace("%", "%25").replace("\t", "%09").replace("\n", "%0A");
  }

  private static String decoded(String text) {
    return text.replace("%0A", "\n").replace("%09", "\t").replace("%25", "%");
  }

  /** Reads the graph. The functions of a library reach much the same nodes, so it remembers. */
  private static final class Surveyor {
    private final List<IrGraph.Node> exports = new ArrayList<>();
    private final Map<IrGraph.Node, Global> users = new HashMap<>();
    private final Map<IrGraph.Node, Set<IrGraph.Node>> addressesTaken = new HashMap<>();
    private final Map<String, Boolean> standardFolders = new HashMap<>();

    /** The bytes that a constant such as {@code const name = "x"} points to stand for it. */
    private final Map<IrGraph.Node, Global> constants = new HashMap<>();

    Surveyor(IrGraph graph) {
      for (IrGraph.Node node : graph.nodes()) {
        if (node.isExported()) {
          exports.add(node);
        }
        Global global = ofUser(node);
        if (global != null) {
          users.put(node, global);
        }
        if (global != null && node.kind() == IrGraph.Kind.CONSTANT) {
          constants.put(node, global);
          for (IrGraph.Node target : node.references()) {
            if (target.kind() == IrGraph.Kind.CONSTANT && target.place() == null) {
              constants.putIfAbsent(target, global);
            }
          }
        }
      }
    }

    /** C code may call what a function's declarations export, so that counts as reached. */
    Uses uses(String symbol, Set<String> declarations) {
      List<IrGraph.Node> roots = new ArrayList<>();
      for (IrGraph.Node export : exports) {
        String name = export.name();
        if (name.equals(symbol)
            || name.startsWith(symbol + "__")
            || declarations.contains(MergedFile.original(name))) {
          roots.add(export);
        }
      }
      Set<Global> globals = new LinkedHashSet<>();
      boolean readsAddresses = false;
      boolean namesErrors = false;
      for (IrGraph.Node node : IrGraph.reach(roots, node -> node.name().equals(NAMER))) {
        namesErrors |= node.isErrorNames();
        Global own = users.get(node);
        if (own != null && own.variable()) {
          globals.add(own);
        } else if (own != null && node.kind() == IrGraph.Kind.FUNCTION && !isWrapper(node)) {
          readsAddresses = readsAddresses || node.readsAddresses();
        }
        if (node.references().stream().anyMatch(constants::containsKey)) {
          for (IrGraph.Node taken :
              addressesTaken.computeIfAbsent(node, IrGraph.Node::addressesTaken)) {
            if (constants.containsKey(taken) && taken != node) {
              globals.add(constants.get(taken));
            }
          }
        }
      }
      return new Uses(List.copyOf(globals), readsAddresses, namesErrors);
    }

    private boolean isWrapper(IrGraph.Node function) {
      String name = MergedFile.original(function.name());
      return name.endsWith(".__guarded") || name.contains(".clj_zig_") || name.endsWith(".__entry");
    }

    /** Null for what is Zig's own, or our runtime's, or has no name. */
    private @Nullable Global ofUser(IrGraph.Node node) {
      IrGraph.Place place = node.place();
      if (place == null
          || node.kind() == IrGraph.Kind.ELSEWHERE
          || ZigBuild.isRuntime(place.file())
          || node.name().startsWith("builtin.")) {
        return null;
      }
      int slash = place.file().lastIndexOf('/');
      String file = ZigBuild.nameInRecipe(place.file());
      if (file == null
          && standardFolders.computeIfAbsent(place.file().substring(0, slash), Surveyor::isInStd)) {
        return null;
      }
      return new Global(
          node.kind() == IrGraph.Kind.VARIABLE,
          file != null ? file : place.file().substring(slash),
          place.line(),
          node.name());
    }

    private static boolean isInStd(String folder) {
      for (File at = new File(folder); at != null; at = at.getParentFile()) {
        if (at.getName().equals("std") && new File(at, "std.zig").isFile()) {
          return true;
        }
      }
      return false;
    }
  }
}
