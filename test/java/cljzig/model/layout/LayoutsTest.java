package cljzig.model.layout;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cljzig.building.codegen.Generator;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.type.Resolver;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeDeclarations;
import clojure.java.api.Clojure;
import clojure.lang.Symbol;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LayoutsTest {
  private static final Symbol NS = Symbol.intern("test");

  private static final Map<String, TypeDeclaration> TYPES =
      Map.of(
          "Status", forms("Status").enumeration(Clojure.read("[ok 0]"), null),
          "Result",
              struct(
                  "Result",
                  "[status Status width :u32 height :u32 media-type :string diagnostics :string"
                      + " bytes [:bytes [:slice :u8]]]",
                  "nil"),
          "Rgb", struct("Rgb", "[r :u8 g :u8 b :u8]", "{:packed true}"),
          "Choice",
              forms("Choice").union(Clojure.read("[none :void text :string small :u16]"), null),
          "Mixed",
              struct(
                  "Mixed",
                  "[flag :bool size :usize wide :f64 result Result colours [:array 3 Rgb] name"
                      + " [:nilable :string] choice Choice next [:optional Mixed]]",
                  "nil"));

  @TempDir Path folder;

  @Test
  void offsetsFollowThePointerWidth() {
    assertEquals(
        new Layouts.Layout(64, 8, List.of(0L, 4L, 8L, 16L, 32L, 48L)),
        new Layouts(8).of(type("Result")));
    assertEquals(
        new Layouts.Layout(36, 4, List.of(0L, 4L, 8L, 12L, 20L, 28L)),
        new Layouts(4).of(type("Result")));
  }

  @Test
  void zigAgreesOn32BitTargets() throws IOException {
    for (String target : List.of("arm-linux-musleabihf", "wasm32-freestanding")) {
      Toolchain.Result result = compileAssertions(new Layouts(4), target);
      assertEquals(0, result.exitCode(), result.stderr());
    }
  }

  @Test
  void zigRefusesALayoutForAnotherWidth() throws IOException {
    Toolchain.Result result = compileAssertions(new Layouts(8), "wasm32-freestanding");
    assertNotEquals(0, result.exitCode());
    assertTrue(result.stderr().contains("is not the one that the JVM uses"), result.stderr());
  }

  private Toolchain.Result compileAssertions(Layouts layouts, String target) throws IOException {
    String prelude = "const __rt = struct { const codec = @import(\"codec\"); };\n";
    Files.writeString(
        folder.resolve("types.zig"), prelude + Generator.types(List.of(type("Mixed")), layouts));
    String codec = Path.of("resources/zig/codec.zig").toAbsolutePath().toString();
    return Toolchain.get()
        .run(
            List.of(
                "build-obj",
                "-fno-emit-bin",
                "-target",
                target,
                "--dep",
                "codec",
                "-Mroot=types.zig",
                "-Mcodec=" + codec),
            folder);
  }

  private static Type type(String name) {
    return new Resolver(NS, (_, symbol) -> TYPES.get(symbol.getName())).named(Symbol.intern(name));
  }

  private static TypeDeclarations forms(String name) {
    return new TypeDeclarations(NS, Symbol.intern(name));
  }

  private static TypeDeclaration struct(String name, String fields, String options) {
    return forms(name).struct(Clojure.read(fields), Clojure.read(options), null, null);
  }
}
