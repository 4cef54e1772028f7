package cljzig.base.debug;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cljzig.building.toolchain.Toolchain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MachOTest {
  /** The linker drops {@code unused}, which moves what follows it. */
  private static final String SOURCE =
      """
      pub const panic = @import("std").debug.no_panic;
      comptime { @export(&unused, .{ .name = "unused", .visibility = .hidden }); }
      fn unused(x: i32) callconv(.c) i32 { return x *% x *% x -% 77; }
      inline fn triple(x: i32) i32 {
          return x *% x *% 3;
      }
      export fn outer(x: i32) i32 {
          return triple(x) +% 1;
      }
      export fn other(x: i32) i32 {
          return x ^ 0x55;
      }
      """;

  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"x86_64-macos", "aarch64-macos"})
  void eachFunctionOfADylibHasItsOwnLines(String target) throws IOException {
    List<List<Integer>> traces = traces(DebugInfo.read(build(target)).orElseThrow());

    assertTrue(traces.containsAll(List.of(List.of(5, 8), List.of(11))), traces::toString);
    assertTrue(traces.stream().noneMatch(trace -> trace.contains(3)), traces::toString);
  }

  @Test
  void aDamagedOrMissingObjectNeverCausesAnException() throws IOException {
    Path library = build("aarch64-macos");
    Path object = directory.resolve(DebugInfo.OBJECT);
    byte[] intact = Files.readAllBytes(object);
    var random = new Random(1);
    for (int round = 0; round < 300; round++) {
      byte[] damaged = intact.clone();
      damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
      Files.write(object, damaged);
      assertDoesNotThrow(() -> DebugInfo.read(library).map(MachOTest::traces));
    }
    Files.delete(object);

    assertEquals(Optional.empty(), DebugInfo.read(library));
  }

  private Path build(String target) throws IOException {
    Files.writeString(directory.resolve("fixture.zig"), SOURCE);
    zig(target, "build-obj", "fixture.zig", "-femit-bin=" + DebugInfo.OBJECT);
    zig(target, "build-lib", "-dynamic", DebugInfo.OBJECT, "-femit-bin=fixture.dylib");
    return directory.resolve("fixture.dylib");
  }

  private void zig(String target, String... arguments) {
    List<String> all = new ArrayList<>(List.of(arguments));
    all.addAll(List.of("-target", target, "-OReleaseSafe", "-fllvm", "-fno-compiler-rt"));
    var result = Toolchain.get().run(all, directory);
    assertEquals(0, result.exitCode(), result.stderr());
  }

  private static List<List<Integer>> traces(DebugInfo info) {
    return LongStream.range(0, 4096)
        .mapToObj(address -> info.linesAt(address).stream().map(SourceLine::line).toList())
        .distinct()
        .toList();
  }
}
