package cljzig.building.toolchain;

import static cljzig.building.toolchain.Fixtures.assertContains;
import static cljzig.building.toolchain.Fixtures.assertFails;
import static cljzig.building.toolchain.Fixtures.eventually;
import static cljzig.building.toolchain.Fixtures.program;
import static cljzig.building.toolchain.Fixtures.startJvm;
import static cljzig.building.toolchain.Fixtures.withSetting;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cljzig.base.host.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@DisabledOnOs(value = OS.WINDOWS, disabledReason = "the stand-in compilers are shell scripts")
class ToolchainTest {
  private static final String VERSION = "0.16.0";

  /** Starts a child, and writes down both process ids. */
  private static final String HANG = "sleep 120 & echo $$ $! > ids.new; mv ids.new ids; wait";

  @TempDir Path folder;

  @Test
  void givesTheExitCodeAndBothOutputs() throws IOException {
    Toolchain zig = compiler("printf '[%s]' \"$@\"; pwd -P >&2; exit 3");

    assertEquals(
        new Toolchain.Result(3, "[a b][$HOME;*]", folder.toRealPath() + "\n"),
        zig.run(List.of("a b", "$HOME;*"), folder));
  }

  @Test
  void neitherLargeOutputNorAReadOfInputBlocksIt() throws IOException {
    Toolchain zig = compiler("cat; head -c 1000000 /dev/zero >&2; head -c 1000000 /dev/zero");

    Toolchain.Result result = zig.run(List.of(), folder);

    assertEquals(1_000_000, result.stdout().length());
    assertEquals(1_000_000, result.stderr().length());
  }

  @Test
  void theTimeLimitKillsTheCompilerAndItsChildren() throws Exception {
    Toolchain zig = compiler(HANG);

    withSetting(
        "build-timeout",
        "1",
        () -> {
          var failure = assertFails("build-timeout", () -> zig.run(List.of(), folder));
          assertContains(failure.getMessage(), "CLJ_ZIG_BUILD_TIMEOUT");
        });

    assertAllKilled();
  }

  @Test
  void anInterruptKillsThemAndKeepsTheFlag() throws Exception {
    Toolchain zig = compiler(HANG);
    var stillInterrupted =
        new FutureTask<>(
            () -> {
              assertFails("interrupted", () -> zig.run(List.of(), folder));
              return Thread.interrupted();
            });
    Thread thread = Thread.ofPlatform().start(stillInterrupted);
    awaitStart();

    thread.interrupt();

    assertTrue(stillInterrupted.get());
    assertAllKilled();
  }

  @Test
  void theExitOfTheJvmKillsThem() throws Exception {
    Process jvm = startJvm(CompilingJvm.class, compiler(HANG).executable(), folder);
    awaitStart();

    jvm.destroy();

    assertAllKilled();
  }

  @Test
  void aLongRunReportsItsTimeAndAThrowingListenerKillsIt() throws Exception {
    Toolchain zig = compiler(HANG);
    List<Duration> reports = new ArrayList<>();

    assertThrows(
        IllegalStateException.class,
        () ->
            zig.run(
                List.of(),
                folder,
                elapsed -> {
                  reports.add(elapsed);
                  throw new IllegalStateException();
                }));

    assertTrue(reports.getFirst().toSeconds() >= 5, reports::toString);
    assertAllKilled();
  }

  @Test
  void aCompilerThatCannotStartIsACodedFailure() {
    Toolchain zig = new Toolchain(folder.resolve("missing"), VERSION);

    assertFails("zig-run-failed", () -> zig.run(List.of(), folder));
  }

  @Test
  void zigKeepsItsOwnCacheWhereThatCanBeWritten() {
    Map<String, String> environment = new HashMap<>(Map.of("HOME", folder.toString()));

    GlobalCache.ensureWritable(environment);

    assertEquals(Map.of("HOME", folder.toString()), environment);
  }

  @Test
  void zigGetsATemporaryCacheWithoutAUsableHome() throws IOException {
    String unusable = Files.createFile(folder.resolve("file")).toString();

    for (var given : List.of(Map.<String, String>of(), Map.of("HOME", unusable))) {
      Map<String, String> environment = new HashMap<>(given);
      GlobalCache.ensureWritable(environment);
      assertEquals(
          Folders.temporary(), Path.of(environment.get("ZIG_GLOBAL_CACHE_DIR")).getParent());
    }
  }

  static final class CompilingJvm {
    private CompilingJvm() {}

    public static void main(String[] args) {
      new Toolchain(Path.of(args[0]), VERSION).run(List.of(), Path.of(args[1]));
    }
  }

  private Toolchain compiler(String script) throws IOException {
    return new Toolchain(program(folder.resolve("a zig"), "#!/bin/sh\n" + script), VERSION);
  }

  private void awaitStart() throws Exception {
    eventually("the compiler starts", () -> Files.exists(folder.resolve("ids")));
  }

  private void assertAllKilled() throws Exception {
    for (String id : Files.readString(folder.resolve("ids")).strip().split(" ", -1)) {
      // A dead process that nobody has reaped yet keeps its id, but has no command.
      eventually(
          "process " + id + " ends",
          () -> ProcessHandle.of(Long.parseLong(id)).flatMap(p -> p.info().command()).isEmpty());
    }
  }
}
