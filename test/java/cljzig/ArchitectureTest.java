package cljzig;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** A package may use only those before it. */
  private static final List<String> ORDER =
      List.of(
          "contract",
          "layout",
          "codegen",
          "debug",
          "foreign",
          "toolchain",
          "cache",
          "source",
          "compiler",
          "external",
          "namespace",
          "jit",
          "memory",
          "codec",
          "callback",
          "supervisor",
          "library",
          "handle",
          "result",
          "stream",
          "call",
          "build",
          "bake",
          "reflect",
          "binding",
          "program",
          "define",
          "importz");

  private static final List<String> PURE = List.of("contract", "layout", "codegen");
  private static final Set<String> IMPURE =
      Set.of("java.lang.foreign", "java.net", "java.nio.channels");

  /** Pairs of a package of ours and a package that it uses. */
  private static List<MatchResult> dependencies() {
    StringWriter out = new StringWriter();
    PrintWriter writer = new PrintWriter(out);
    ToolProvider.findFirst("jdeps")
        .orElseThrow()
        .run(writer, writer, "-verbose:package", "target/classes");
    return Pattern.compile("cljzig\\.(\\w+) +-> (\\S+)").matcher(out.toString()).results().toList();
  }

  @Test
  void packagesDependOneWay() {
    Set<String> seen = new TreeSet<>();
    for (MatchResult edge : dependencies()) {
      seen.add(edge.group(1));
      if (edge.group(2).startsWith("cljzig.")) {
        assertTrue(
            ORDER.indexOf(edge.group(2).substring("cljzig.".length()))
                < ORDER.indexOf(edge.group(1)),
            edge.group());
      }
    }
    assertEquals(new TreeSet<>(ORDER), seen);
  }

  @Test
  void thePurePackagesTouchNeitherNativeMemoryNorTheNetwork() {
    assertEquals(
        List.of(),
        dependencies().stream()
            .filter(edge -> PURE.contains(edge.group(1)) && IMPURE.contains(edge.group(2)))
            .map(MatchResult::group)
            .toList());
  }
}
