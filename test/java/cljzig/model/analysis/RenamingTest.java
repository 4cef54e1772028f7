package cljzig.model.analysis;

import static org.junit.jupiter.api.Assertions.assertEquals;

import cljzig.model.syntax.ZigSource;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;

class RenamingTest {
  private static Renaming of(String text) {
    return new Renaming(ZigSource.of(text, new ZigSource.Unfiled("test")));
  }

  /** Each {@code N} is an {@code n} that is to be renamed, and each {@code n} is not. */
  private static void assertRenames(String marked) {
    String text = marked.replace("N", "n");
    assertEquals(marked, of(text).apply(0, text.length(), Map.of("n", "N")));
  }

  @Test
  void aDeclarationIsRenamedWithItsUses() {
    assertRenames("var N: u8 = 0;\nfn f(xs: []u8) u8 { return xs[0..N][N] + N; }");
  }

  @Test
  void fieldsMembersLabelsAndStringsKeepTheirNames() {
    assertRenames("const S = struct { n: u8 = N }; const s: S = .{ .n = N }; const t = s.n;");
    assertRenames(
        "const E = enum(u8) { n, m }; const U = union(enum) { m, n }; const X = error{n};");
    assertRenames("fn f() void { n: { _ = \"n\"; break :n; } } // n");
  }

  @Test
  void aMemberOfTheTopLevelIsAUse() {
    assertRenames("const Self = @This(); const a = Self.N + @This().N + @field(Self, \"N\");");
  }

  @Test
  void aNewNameIsQuotedIfItMustBe() {
    assertEquals("const @\"a b\" = 1;", of("const n = 1;").apply(0, 12, Map.of("n", "a b")));
  }

  @Test
  void localsAreTakenNamesButNoMentions() {
    String text = "fn f() void { const local = other; }";
    Set<String> asked = Set.of("f", "local", "other");
    assertEquals(asked, Set.copyOf(of(text).names().stream().filter(asked::contains).toList()));
    assertEquals(
        Set.of("f", "other"),
        Set.copyOf(
            of(text).mentionedIn(0, text.length()).stream().filter(asked::contains).toList()));
  }
}
