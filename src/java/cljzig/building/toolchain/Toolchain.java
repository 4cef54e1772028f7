package cljzig.building.toolchain;

import cljzig.base.data.Failure;
import cljzig.base.host.Host;
import cljzig.model.options.ZigVersion;
import cljzig.model.syntax.Tokens;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A Zig compiler that is ready to run, from any number of threads. */
public final class Toolchain {
  /** How a process ended, and all that it printed. */
  public record Result(int exitCode, String stdout, String stderr) {}

  private final Path executable;
  private final String version;
  private volatile @Nullable Tokens environment;

  /** What the compiler is started through. */
  private final List<String> launcher;

  Toolchain(Path executable, String version) {
    this(executable, version, List.of());
  }

  private Toolchain(Path executable, String version, List<String> launcher) {
    this.launcher = launcher;
    this.executable = executable;
    this.version = version;
  }

  public static Toolchain get() {
    return get(ZigVersion.usual());
  }

  /** Finds Zig, or else installs it, unless the {@code install} setting is {@code never}. */
  public static Toolchain get(ZigVersion version) {
    return Discovery.current(version).findOrInstall();
  }

  /** Whether that release is at hand without installing it. */
  public static boolean isPresent(ZigVersion version) {
    return Discovery.current(version).find() != null;
  }

  /** Finds Zig, and installs it only if the {@code install} setting names a source. */
  public static @Nullable Toolchain getWithoutUnaskedInstall(ZigVersion version) {
    return Discovery.current(version).findOrInstallIfAsked();
  }

  /** The same compiler, which gives way to all other work if the system has {@code nice}. */
  public Toolchain inBackground() {
    for (String nice : List.of("/usr/bin/nice", "/bin/nice")) {
      if (!Host.isWindows() && SearchPath.isProgram(Path.of(nice))) {
        return new Toolchain(executable, version, List.of(nice, "-n", "19"));
      }
    }
    return this;
  }

  public Path executable() {
    return executable;
  }

  public String version() {
    return version;
  }

  /**
   * Whether what this compiler calls the native processor is of the JVM's architecture. It is not
   * if either runs under an emulator, such as Rosetta.
   */
  public boolean seesOurProcessor() {
    String target = reported("target");
    return target == null || target.startsWith(Host.arch() + "-");
  }

  /** The folder of {@code std}. */
  public Path standardLibrary() {
    // Zig gives it relative to the working directory, if it lies under that.
    String folder = Objects.requireNonNullElse(reported("std_dir"), "lib/std");
    return executable.toAbsolutePath().resolveSibling(folder);
  }

  /** A field of what {@code zig env} prints. */
  private @Nullable String reported(String field) {
    Tokens report = environment;
    if (report == null) {
      report = Tokens.of(run(List.of("env"), executable.resolveSibling("")).stdout());
      environment = report;
    }
    for (int i = 0; i < report.size(); i++) {
      if (report.at(i).is(field)) {
        return report.at(i + 2).value();
      }
    }
    return null;
  }

  /**
   * Runs {@code zig} with {@code args} in {@code directory}. Any exit code is a result.
   *
   * <p>Passing the time limit throws {@code :clj-zig/build-timeout}. An interrupt throws {@code
   * :clj-zig/interrupted}, and leaves the thread's flag set. Both kill the compiler and its
   * descendants, as does the JVM's exit.
   */
  public Result run(List<String> args, Path directory) {
    return run(args, directory, elapsed -> {});
  }

  /** The same, and tells {@code stillRunning} the time so far, on this thread, every 5 seconds. */
  public Result run(List<String> args, Path directory, Consumer<Duration> stillRunning) {
    try (ResponseFiles files = new ResponseFiles(directory)) {
      return start(files.shorten(args), directory, stillRunning);
    } catch (IOException e) {
      throw Failure.of(
              "zig-run-failed", "Could not write the arguments of " + executable + ": " + e)
          .with("clj-zig/path", executable.toString())
          .explaining(e)
          .build();
    }
  }

  private Result start(List<String> args, Path directory, Consumer<Duration> stillRunning) {
    List<String> command = new ArrayList<>(args);
    command.addFirst(executable.toString());
    command.addAll(0, launcher);
    ProcessBuilder builder = new ProcessBuilder(command).directory(directory.toFile());
    GlobalCache.ensureWritable(builder.environment());
    // Zig compiles its C translator on first use, and optimising that takes minutes.
    builder.environment().put("ZIG_DEBUG_CMD", "1");
    return Subprocess.run(builder, stillRunning);
  }
}
