package cljzig.base.debug;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cljzig.building.toolchain.Toolchain;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DebugInfoTest {
  private static final String SOURCE =
      """
      const std = @import("std");
      pub const panic = std.debug.no_panic;
      inline fn triple(x: i32) i32 {
          std.debug.assert(x > 0);
          return x *% x *% 3;
      }
      export fn outer(x: i32) i32 {
          return triple(x) +% 1;
      }
      """;
  private static final int ASSERT_LINE = 4;
  private static final int MULTIPLY_LINE = 5;
  private static final int OUTER_LINE = 7;
  private static final int CALL_LINE = 8;

  private static final String X86_64 = "x86_64-linux-gnu";
  private static final String AARCH64 = "aarch64-linux-gnu";

  private final Path directory;

  DebugInfoTest(@TempDir Path directory) throws IOException {
    this.directory = directory.toRealPath();
  }

  @ParameterizedTest
  @ValueSource(strings = {X86_64, AARCH64})
  void anInlinedAssertionLeadsBackToItsCallers(String target) throws IOException {
    List<SourceLine> trace =
        tracesInOuter(build(target, "ReleaseSafe")).stream()
            .filter(lines -> lines.getFirst().file().endsWith("debug.zig") && lines.size() > 1)
            .findFirst()
            .orElseThrow();

    assertEquals(
        List.of(inFixture("triple", ASSERT_LINE, 21), inFixture("outer", CALL_LINE, 18)),
        trace.subList(trace.size() - 2, trace.size()));
  }

  @ParameterizedTest
  @CsvSource({
    X86_64 + ", Debug",
    X86_64 + ", ReleaseSafe",
    X86_64 + ", ReleaseFast",
    X86_64 + ", ReleaseSmall",
    AARCH64 + ", ReleaseSafe"
  })
  void inlinedCodeComesBeforeItsCallSite(String target, String mode) throws IOException {
    List<List<Integer>> traces =
        tracesInOuter(build(target, mode, "-fno-strip")).stream()
            .map(trace -> trace.stream().map(SourceLine::line).toList())
            .toList();

    assertTrue(traces.contains(List.of(MULTIPLY_LINE, CALL_LINE)), traces::toString);
  }

  @ParameterizedTest
  @ValueSource(strings = {X86_64, AARCH64})
  void theStartOfAFunctionIsItsDeclaration(String target) throws IOException {
    Path library = build(target, "ReleaseSafe");

    assertEquals(
        List.of(inFixture("outer", OUTER_LINE, 0)), read(library).linesAt(outerAddress(library)));
  }

  @Test
  void addressesOutsideTheCodeHaveNoLines() throws IOException {
    DebugInfo info = read(build(X86_64, "ReleaseSafe"));

    // The lowest addresses are also where the linker puts what it discards of compiler_rt.
    for (long address : new long[] {0, 1, 16, 64, 1L << 40, -1}) {
      assertEquals(List.of(), info.linesAt(address));
    }
  }

  @Test
  void unitsOfAnotherDwarfVersionAreSkipped() throws IOException {
    Files.writeString(directory.resolve("twice.c"), "int twice(int x) { return 2 * x; }");
    Path library = build(X86_64, "ReleaseSafe", "-cflags", "-gdwarf-3", "--", "twice.c");

    assertEquals(
        List.of(inFixture("outer", OUTER_LINE, 0)), read(library).linesAt(outerAddress(library)));
  }

  @ParameterizedTest
  @CsvSource({"-gdwarf-4, -g", "-gdwarf-5, -g", "-gdwarf-5, -gline-tables-only"})
  void functionsOfCHaveTheirNamesToo(String version, String level) throws IOException {
    Files.writeString(
        directory.resolve("cube.c"),
        """
        static int square(int x) { return x * x; }
        int cube(int x) { return square(x) / (x + 7); }
        int alone(int x) { return x ^ 85; }
        """);
    DebugInfo info = read(build(X86_64, "ReleaseFast", "-cflags", version, level, "--", "cube.c"));

    List<List<String>> traces =
        LongStream.range(0, 1 << 14)
            .mapToObj(info::linesAt)
            .map(lines -> lines.stream().map(at -> at.function() + ":" + at.line()).toList())
            .distinct()
            .toList();

    assertTrue(
        traces.containsAll(List.of(List.of("square:1", "cube:2"), List.of("alone:3"))),
        traces::toString);
  }

  @Test
  void aStrippedLibraryHasNoDebugInfo() throws IOException {
    assertEquals(Optional.empty(), DebugInfo.read(build(X86_64, "ReleaseSafe", "-fstrip")));
  }

  @Test
  void filesThatAreNotWholeElf64LibrariesHaveNoDebugInfo() throws IOException {
    byte[] library = Files.readAllBytes(build(X86_64, "ReleaseSafe"));
    byte[] elf32 = library.clone();
    elf32[4] = 1;
    byte[] bigEndian = library.clone();
    bigEndian[5] = 2;
    byte[] truncated = Arrays.copyOf(library, library.length / 2);

    for (byte[] contents : List.of(new byte[0], new byte[100], elf32, bigEndian, truncated)) {
      assertEquals(Optional.empty(), DebugInfo.read(write(contents)));
    }
    assertEquals(Optional.empty(), DebugInfo.read(directory));
    assertEquals(Optional.empty(), DebugInfo.read(directory.resolve("missing.so")));
  }

  @Test
  void aDamagedLibraryNeverCausesAnException() throws IOException {
    // Without compiler_rt, most of the file is data that a lookup reads.
    Path library = build(X86_64, "ReleaseSafe", "-fno-compiler-rt");
    byte[] intact = Files.readAllBytes(library);
    long address = outerAddress(library);
    var random = new Random(1);

    for (int round = 0; round < 500; round++) {
      byte[] damaged = intact.clone();
      for (int i = 0; i < 10; i++) {
        damaged[random.nextInt(damaged.length)] = (byte) random.nextInt();
      }
      Path file = write(damaged);
      assertDoesNotThrow(() -> DebugInfo.read(file).map(info -> info.linesAt(address)));
    }
  }

  private Path build(String target, String mode, String... extra) throws IOException {
    if (!Files.exists(directory.resolve("fixture.zig"))) {
      Files.writeString(directory.resolve("fixture.zig"), SOURCE);
    }
    List<String> args = new ArrayList<>(List.of("build-lib", "-dynamic", "-lc", "-fllvm"));
    args.addAll(List.of("-target", target, "-O", mode, "-fentry=outer", "-femit-bin=fixture.so"));
    args.addAll(List.of(extra));
    args.add("fixture.zig");
    var result = Toolchain.get().run(args, directory);
    assertEquals(0, result.exitCode(), result.stderr());
    return directory.resolve("fixture.so");
  }

  private Path write(byte[] contents) throws IOException {
    return Files.write(directory.resolve("altered.so"), contents);
  }

  private SourceLine inFixture(String function, int line, int column) {
    return new SourceLine(function, directory + "/fixture.zig", line, column);
  }

  private static DebugInfo read(Path library) {
    return DebugInfo.read(library).orElseThrow();
  }

  /** Read from the ELF header, where {@code -fentry} put it, so any host can test any target. */
  private static long outerAddress(Path library) throws IOException {
    return ByteBuffer.wrap(Files.readAllBytes(library)).order(LITTLE_ENDIAN).getLong(24);
  }

  private static List<List<SourceLine>> tracesInOuter(Path library) throws IOException {
    long start = outerAddress(library);
    return LongStream.range(start, start + 128)
        .mapToObj(read(library)::linesAt)
        .takeWhile(trace -> !trace.isEmpty())
        .distinct()
        .toList();
  }
}
