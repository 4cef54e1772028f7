package cljzig.model.analysis;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class DeinitsTest {
  @Test
  void onlyATypesPrivateDeinitIsMadePublic() {
    String marked =
        """
        const A = struct { fn a() void {} $fn deinit(_: *A) void {} };
        const B = union(enum) { b, $inline fn deinit(_: B) void {} };
        const C = struct { $const deinit = close; };
        const D = struct { pub inline fn deinit(_: D) void {} };
        fn deinit() void { const deinit = "fn deinit"; } // fn deinit
        """;

    assertEquals(marked.replace("$", "pub "), Deinits.madePublic(marked.replace("$", "")));
  }
}
