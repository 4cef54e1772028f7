package cljzig.building.artifact;

import cljzig.building.codegen.MergedFile;
import cljzig.building.compiler.ZigBuild;
import cljzig.building.ir.IrGraph;
import cljzig.model.signature.Effect;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads a library's IR for its {@link GlobalUsage}. The functions of a library reach much the same
 * nodes, so it remembers.
 */
final class GlobalUsageAnalyzer {
  /** The runtime's one use of {@code @errorName}, which knows the errors of later builds too. */
  private static final String NAMER = "errors.nameOf";

  private final IrGraph graph;

  /** The C library's, and the runtime's own that stand in for them. */
  private static final Set<String> FREE =
      Set.of(
          "free", "realloc", "regions.free", "regions.realloc", "tracker.free", "tracker.realloc");

  private final List<IrGraph.Node> exports = new ArrayList<>();
  private final Map<IrGraph.Node, GlobalUsage.Global> users = new HashMap<>();
  private final Map<IrGraph.Node, Set<IrGraph.Node>> addressesTaken = new HashMap<>();
  private final Map<IrGraph.Node, Boolean> holdsPointer = new HashMap<>();
  private final Map<IrGraph.Node, Boolean> ofRuntime = new HashMap<>();
  private final Map<String, Boolean> standardFolders = new HashMap<>();

  /** The bytes that a constant such as {@code const name = "x"} points to stand for it. */
  private final Map<IrGraph.Node, GlobalUsage.Global> constants = new HashMap<>();

  GlobalUsageAnalyzer(IrGraph graph) {
    this.graph = graph;
    for (IrGraph.Node node : graph.nodes()) {
      if (node.isExported()) {
        exports.add(node);
      }
      GlobalUsage.Global global = ofUser(node);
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

  GlobalUsage usage(LibrarySource source) {
    List<GlobalUsage.Uses> uses = new ArrayList<>();
    for (int i = 0; i < source.functions().size(); i++) {
      uses.add(uses(source, i));
    }
    return new GlobalUsage(graph.errors(), uses, null);
  }

  /**
   * The global that the node is: a variable, std's too, or a constant or function of the user's.
   */
  GlobalUsage.@Nullable Global globalOf(IrGraph.Node node) {
    if (node.kind() != IrGraph.Kind.VARIABLE) {
      return node.kind() == IrGraph.Kind.FUNCTION ? users.get(node) : constants.get(node);
    }
    IrGraph.DeclaredAt place = node.place();
    return place != null && isInStd(place.file())
        ? new GlobalUsage.Global(true, "std", 0, node.name())
        : users.get(node);
  }

  /** C code may call what a function's declarations export, so that counts as reached. */
  private GlobalUsage.Uses uses(LibrarySource source, int function) {
    String symbol = source.symbol(function);
    Set<String> declarations = source.functions().get(function).reach().texts().keySet();
    List<IrGraph.Node> roots = new ArrayList<>();
    for (IrGraph.Node export : exports) {
      String name = export.name();
      if (name.equals(symbol)
          || name.startsWith(symbol + "__")
          || declarations.contains(MergedFile.original(name))) {
        roots.add(export);
      }
    }
    Set<GlobalUsage.Global> globals = new LinkedHashSet<>();
    boolean readsAddresses = false;
    Set<Effect> effects = EnumSet.noneOf(Effect.class);
    List<IrGraph.Node> written = new ArrayList<>();
    for (IrGraph.Node node : IrGraph.reach(roots, node -> node.name().equals(NAMER))) {
      if (node.isErrorNames()) {
        effects.add(Effect.NAMES_ERRORS);
      }
      GlobalUsage.Global own = users.get(node);
      if (own != null && own.variable()) {
        globals.add(own);
        if (holdsPointer.computeIfAbsent(node, IrGraph.Node::canHoldPointer)) {
          effects.add(Effect.GLOBAL_POINTERS);
        }
      } else if (own != null && node.kind() == IrGraph.Kind.FUNCTION && !isGlue(own, source)) {
        readsAddresses = readsAddresses || node.readsAddresses();
        written.add(node);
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
    if (frees(written)) {
      effects.add(Effect.FREES);
    }
    return new GlobalUsage.Uses(List.copyOf(globals), readsAddresses, effects);
  }

  /** What the runtime frees for them does not count. */
  private boolean frees(List<IrGraph.Node> functions) {
    return IrGraph.reach(functions, node -> ofRuntime.computeIfAbsent(node, this::isRuntime))
        .stream()
        .flatMap(node -> node.references().stream())
        .anyMatch(node -> FREE.contains(node.name()));
  }

  private boolean isRuntime(IrGraph.Node node) {
    IrGraph.DeclaredAt place = node.place();
    return place != null && ZigBuild.isRuntime(place.file());
  }

  private static boolean isGlue(GlobalUsage.Global function, LibrarySource source) {
    LibrarySource.Line line = source.line(function.file(), function.line());
    return line != null && line.listing().declaresGlue(line.line());
  }

  /** Null for what is Zig's own, or our runtime's, or has no name. */
  private GlobalUsage.@Nullable Global ofUser(IrGraph.Node node) {
    IrGraph.DeclaredAt place = node.place();
    if (place == null
        || node.kind() == IrGraph.Kind.ELSEWHERE
        || ZigBuild.isRuntime(place.file())
        || node.name().startsWith("builtin.")) {
      return null;
    }
    int slash = place.file().lastIndexOf('/');
    String file = ZigBuild.nameInRecipe(place.file());
    if (file == null
        && standardFolders.computeIfAbsent(
            place.file().substring(0, slash), GlobalUsageAnalyzer::isInStd)) {
      return null;
    }
    return new GlobalUsage.Global(
        node.kind() == IrGraph.Kind.VARIABLE,
        file != null ? file : outside(place.file()),
        place.line(),
        node.name());
  }

  /**
   * Translated headers lie in the build's own folder, by way of which Zig may name a module too.
   */
  private static String outside(String path) {
    return path.endsWith("/cimport.zig") ? "headers" : "module " + Path.of(path).normalize();
  }

  static boolean isInStd(String path) {
    for (File at = new File(path); at != null; at = at.getParentFile()) {
      if (at.getName().equals("std") && new File(at, "std.zig").isFile()) {
        return true;
      }
    }
    return false;
  }
}
