package cljzig.building.toolchain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import cljzig.base.data.Failure;
import cljzig.base.host.Settings;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/** Runs a process that outlives neither its time limit, an interrupt, nor this JVM. */
final class Subprocess {
  private static final String TIME_LIMIT = "build-timeout";
  private static final long DEFAULT_SECONDS = 600;
  private static final long HEARTBEAT_NANOS = SECONDS.toNanos(5);

  private Subprocess() {}

  static Toolchain.Result run(ProcessBuilder builder, Consumer<Duration> stillRunning) {
    String program = builder.command().getFirst();
    long seconds = Settings.positive(TIME_LIMIT, DEFAULT_SECONDS);
    try {
      Process process = ChildProcesses.start(builder);
      try {
        return await(process, SECONDS.toNanos(seconds), stillRunning);
      } finally {
        ChildProcesses.finish(process);
      }
    } catch (InterruptedException e) {
      throw Failure.interrupted("running " + program, e);
    } catch (TimeoutException e) {
      throw Failure.of(
              "build-timeout",
              "Stopped %s at its time limit of %d s. To allow more, set %s."
                  .formatted(program, seconds, Settings.describe(TIME_LIMIT)))
          .with("seconds", seconds)
          .build();
    } catch (IOException | ExecutionException e) {
      throw Failure.of("zig-run-failed", "Could not run " + program + ": " + e.getMessage())
          .with("clj-zig/path", program)
          .explaining(e)
          .build();
    }
  }

  private static Toolchain.Result await(Process process, long limit, Consumer<Duration> heartbeat)
      throws IOException, InterruptedException, ExecutionException, TimeoutException {
    long start = System.nanoTime();
    process.getOutputStream().close();
    Future<String> stdout = drain(process.getInputStream());
    Future<String> stderr = drain(process.getErrorStream());
    while (!process.waitFor(Math.min(HEARTBEAT_NANOS, limit - since(start)), NANOSECONDS)) {
      if (since(start) >= limit) {
        throw new TimeoutException();
      }
      heartbeat.accept(Duration.ofNanos(since(start)));
    }
    return new Toolchain.Result(
        process.exitValue(),
        stdout.get(limit - since(start), NANOSECONDS),
        stderr.get(limit - since(start), NANOSECONDS));
  }

  private static long since(long start) {
    return System.nanoTime() - start;
  }

  /** Reads on another thread, because a read from a pipe ignores interrupts and time limits. */
  private static Future<String> drain(InputStream pipe) {
    FutureTask<String> text =
        new FutureTask<>(
            () -> {
              try (pipe) {
                // On Windows, readAllBytes would ask the pipe for its length.
                ByteArrayOutputStream bytes = new ByteArrayOutputStream();
                pipe.transferTo(bytes);
                return bytes.toString(UTF_8);
              }
            });
    Thread.ofPlatform().name("clj-zig-output").daemon().start(text);
    return text;
  }
}
