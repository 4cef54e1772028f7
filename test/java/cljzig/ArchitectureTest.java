package cljzig;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.File;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** The other wings that each may use. */
  private static final Map<String, Set<String>> WINGS =
      Map.of(
          "base", Set.of(),
          "model", Set.of("base"),
          "building", Set.of("base", "model"),
          "running", Set.of("base", "model"),
          "importing", Set.of("base", "model", "building"),
          "defining", Set.of("base", "model", "building", "running", "importing"));

  /** The packages of src/entry-points. */
  private static final Set<String> ENTRY_POINTS = Set.of("call", "define", "importz");

  private static final Set<String> PURE =
      Set.of(
          "base.data",
          "model.options",
          "model.type",
          "model.signature",
          "model.layout",
          "model.syntax",
          "model.analysis",
          "building.codegen");
  private static final Set<String> IMPURE =
      Set.of("java.lang.foreign", "java.net", "java.nio.channels");

  /** A package of ours, without its {@code cljzig.}, and the full name of one that it uses. */
  private record Edge(String from, String to) {
    boolean isInternal() {
      return to.startsWith("cljzig.");
    }

    String target() {
      return to.substring("cljzig.".length());
    }
  }

  private static final List<Edge> EDGES = edges();

  private static List<Edge> edges() {
    StringWriter out = new StringWriter();
    PrintWriter writer = new PrintWriter(out);
    ToolProvider.findFirst("jdeps")
        .orElseThrow()
        .run(writer, writer, "-verbose:package", "target/classes");
    return Pattern.compile("cljzig\\.([\\w.]+) +-> (\\S+)")
        .matcher(out.toString())
        .results()
        .map(match -> new Edge(match.group(1), match.group(2)))
        .filter(edge -> !ENTRY_POINTS.contains(edge.from()))
        // A wing's own package holds only its package-info.
        .filter(edge -> !(WINGS.containsKey(edge.from()) && edge.to().equals("java.lang")))
        .filter(edge -> !edge.to().startsWith("org.jspecify"))
        .toList();
  }

  private static String wing(String name) {
    return name.replaceFirst("\\..*", "");
  }

  private static void assertNoEdge(Predicate<Edge> forbidden) {
    assertEquals(List.of(), EDGES.stream().filter(forbidden).toList());
  }

  @Test
  void theTopFoldersAreTheWings() {
    assertEquals(WINGS.keySet(), Set.of(new File("src/java/cljzig").list()));
    assertEquals(ENTRY_POINTS, Set.of(new File("src/entry-points/cljzig").list()));
  }

  @Test
  void aWingUsesOnlyTheWingsBelowIt() {
    // A function is serialised under a released class name.
    Edge serialForm = new Edge("running.call", "cljzig.call");
    assertNoEdge(
        edge ->
            edge.isInternal()
                && !edge.equals(serialForm)
                && !wing(edge.from()).equals(wing(edge.target()))
                && !WINGS.get(wing(edge.from())).contains(wing(edge.target())));
  }

  @Test
  void aPackageUsesOnlyThoseThatTheManualListsBeforeIt() throws IOException {
    List<String> order =
        Pattern.compile("(?m)^\\| `([a-z]+\\.[a-z]+)` \\|")
            .matcher(Files.readString(Path.of("doc/architecture.md")))
            .results()
            .map(match -> match.group(1))
            .toList();
    assertEquals(new TreeSet<>(order), new TreeSet<>(EDGES.stream().map(Edge::from).toList()));
    assertNoEdge(
        edge -> edge.isInternal() && order.indexOf(edge.target()) > order.indexOf(edge.from()));
  }

  @Test
  void theBakedIndexNeedsNothingThatCompiles() {
    Set<String> consumers = Set.of("building.baked", "building.cache");
    assertNoEdge(
        edge ->
            consumers.contains(edge.from())
                && edge.to().startsWith("cljzig.building.")
                && !consumers.contains(edge.target()));
  }

  @Test
  void thePurePackagesTouchNeitherNativeMemoryNorTheNetwork() {
    assertNoEdge(edge -> PURE.contains(edge.from()) && IMPURE.contains(edge.to()));
  }
}
