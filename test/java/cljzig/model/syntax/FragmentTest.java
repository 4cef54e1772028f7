package cljzig.model.syntax;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;

class FragmentTest {
  private static ZigSource source(String text) {
    return ZigSource.of(text, new ZigSource.Unfiled("test"));
  }

  /** Those of the names a to h that the text refers to. */
  private static Set<String> references(String text) {
    Set<String> names = new TreeSet<>(Fragment.whole(source(text)).references());
    names.removeIf(name -> !name.matches("[a-h]"));
    return names;
  }

  @Test
  void declarationsAreSplitWhateverTheirStringsAndResultTypesHold() {
    String text =
        """
        /// fn documented() {
        pub inline fn first() error{A}!struct { x: u8 } { return .{ .x = '}' }; }
        const @"second one" = "}; fn no() {";
        test "skipped" { _ = first; }
        threadlocal var third =
            \\\\ const no = 1;
        ;
        extern "c" fn fourth() void;
        comptime { _ = third; }
        """;
    assertEquals(
        List.of("first", "second one", "third", "fourth", "comptime { _ = third; }"),
        Fragment.declarations(source(text)).stream().map(Fragment::key).toList());
  }

  @Test
  void membersLabelsStringsAndLocalsAreNotReferences() {
    assertEquals(
        Set.of("a"),
        references("const b = a.c; _ = .{ .d = \"e\" }; // f\n _ = struct { g: u8 }; return b;"));
  }

  @Test
  void rangesPointerTypesAndReflectionAreReferences() {
    assertEquals(
        Set.of("a", "b", "c", "d", "e", "f"),
        references(
            "_ = x[0..a]; _ = []const b; _ = *align(1) const c; @This().d(); @field(@This(),"
                + " \"e\"); _ = [f:0]u8;"));
  }

  @Test
  void aLocalHidesANameOnlyWithinItsBlock() {
    assertEquals(Set.of("a"), references("{ const a = 1; _ = a; } return a;"));
  }
}
