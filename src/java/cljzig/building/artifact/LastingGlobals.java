package cljzig.building.artifact;

import cljzig.base.data.Digest;
import cljzig.building.compiler.ZigBuild;
import cljzig.building.ir.GlobalSlots;
import cljzig.building.ir.IrGraph;
import cljzig.building.ir.IrGraph.Kind;
import cljzig.building.ir.IrGraph.Node;
import cljzig.building.ir.TypeDigests;
import cljzig.building.ir.ValueDigests;
import cljzig.model.analysis.PackedFields;
import cljzig.model.signature.Effect;
import cljzig.model.source.Location;
import cljzig.model.syntax.Tokens;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The globals of a library that are to outlive it: all variables but our runtime's, and the
 * constants and functions whose addresses could be seen after a call.
 */
final class LastingGlobals {
  private static final Pattern SCOPE = Pattern.compile("\\.(\\w+)(?=\\.)");

  private final IrGraph graph;
  private final LibrarySource source;
  private final StableNames names;
  private final GlobalUsage usage;
  private final Map<Node, GlobalUsage.Global> globals = new LinkedHashMap<>();

  LastingGlobals(IrGraph graph, LibrarySource source) {
    this.graph = graph;
    this.source = source;
    names = new StableNames(source);
    GlobalUsageAnalyzer analyzer = new GlobalUsageAnalyzer(graph);
    usage = analyzer.usage(source);
    Set<SharedGlobals.Global> constants = new HashSet<>();
    SharedGlobals.of(usage, source).forEach(footprint -> constants.addAll(footprint.constants()));
    Set<Node> functions = keepsAddresses() ? pointedTo(analyzer) : Set.of();
    for (Node node : graph.nodes()) {
      GlobalUsage.Global found = analyzer.globalOf(node);
      if (found != null && (node.kind() != Kind.FUNCTION || functions.contains(node))) {
        SharedGlobals.Global global = names.identify(found);
        if (global != null && (node.kind() != Kind.CONSTANT || constants.contains(global))) {
          globals.put(node, found);
        }
      }
    }
  }

  /** The IR in which they can be replaced at loading, or null if they cannot. */
  @Nullable String rewritten() {
    return isExportedToC()
        ? null
        : GlobalSlots.of(
            graph, List.copyOf(globals.keySet()), namesErrors(), source.setting().quick());
  }

  /** {@code rewritten} is whether the library was built from {@link #rewritten}. */
  GlobalUsage usage(boolean rewritten) {
    return rewritten || (globals.isEmpty() && !namesErrors()) ? usage.with(definitions()) : usage;
  }

  private boolean keepsAddresses() {
    return IntStream.range(0, source.functions().size())
        .anyMatch(
            i ->
                SharedGlobals.keepsAddresses(
                    usage.uses().get(i), source.functions().get(i).spec()));
  }

  private Set<Node> pointedTo(GlobalUsageAnalyzer analyzer) {
    Set<Node> functions = new HashSet<>();
    for (Node user : graph.nodes()) {
      for (Node used : user.kind() == Kind.ALIAS ? List.<Node>of() : user.references()) {
        if (used.kind() == Kind.FUNCTION
            && analyzer.globalOf(used) != null
            && user.pointsTo(used)
            && used.canBeWrapped()) {
          functions.add(used);
        }
      }
    }
    return functions;
  }

  private boolean namesErrors() {
    return usage.uses().stream().anyMatch(uses -> uses.effects().contains(Effect.NAMES_ERRORS));
  }

  /** C finds a variable through the linker, which knows only this library's instance. */
  private boolean isExportedToC() {
    return source.externals().needsBuilding()
        && graph.nodes().stream()
            .filter(node -> node.kind() == Kind.ALIAS)
            .flatMap(alias -> alias.references().stream())
            .anyMatch(node -> node.kind() == Kind.VARIABLE && globals.containsKey(node));
  }

  private List<GlobalUsage.Lasting> definitions() {
    ValueDigests values = new ValueDigests(graph, names::of);
    TypeDigests types = new TypeDigests(graph, names::of, this::packedFields);
    List<Node> nodes = List.copyOf(globals.keySet());
    List<GlobalUsage.Lasting> lasting = new ArrayList<>();
    globals.forEach(
        (node, global) -> {
          ValueDigests.Value value = values.of(node);
          TypeDigests.Type type =
              global.variable() ? types.of(node) : new TypeDigests.Type("", new TreeMap<>(), false);
          Digest digest = new Digest().add(source.version() + " " + node.isThreadLocal());
          GlobalDefinition definition =
              new GlobalDefinition(
                  global.variable(),
                  digest.add(type.digest()).add(value.digest()).key(),
                  type.others(),
                  type.hasErrors(),
                  global.variable() && (StableNames.isAmbiguous(node.name()) || isInsideCall(node)),
                  value.variables().stream().map(nodes::indexOf).filter(i -> i >= 0).toList());
          lasting.add(new GlobalUsage.Lasting(global, definition));
        });
    return lasting;
  }

  /**
   * Whether its name leads through a function with parameters that ran at comptime or inline. Zig
   * then leaves the arguments out, as for {@code const S = struct {..}; return S;}.
   */
  private boolean isInsideCall(Node variable) {
    String path = Objects.requireNonNull(variable.place()).file();
    String stem = path.substring(path.lastIndexOf('/') + 1).replaceFirst("\\.zig$", "");
    String name = variable.name();
    Matcher scope = SCOPE.matcher(name);
    for (boolean found = scope.find(Math.max(name.indexOf(stem + "."), 0));
        found;
        found = scope.find()) {
      Pattern declaration = Pattern.compile("\\bfn\\s+" + scope.group(1) + "\\s*\\((?!\\s*\\))");
      if (graph.node(name.substring(0, scope.end())) == null
          && declaration.matcher(textOf(path)).find()) {
        return true;
      }
    }
    return false;
  }

  /** Empty for {@code std}, which no edit changes. */
  private String textOf(String path) {
    String name = ZigBuild.nameInRecipe(path);
    byte[] bytes = name == null ? null : source.recipe().files().get(name);
    if (bytes != null) {
      return new String(bytes, StandardCharsets.UTF_8);
    }
    return GlobalUsageAnalyzer.isInStd(path)
        ? ""
        : Objects.requireNonNullElse(Location.file(path).readText(), "");
  }

  private String packedFields(String path, String type) {
    // An anonymous type has the name of the declaration that it is in.
    String declared = StableNames.NUMBERED.matcher(type).replaceAll("").replaceAll("\\(.*\\)", "");
    return PackedFields.in(
        Tokens.of(textOf(path)), declared.substring(declared.lastIndexOf('.') + 1));
  }
}
