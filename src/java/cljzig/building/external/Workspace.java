package cljzig.building.external;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.base.host.Notices;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.ZigVersion;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;

/** Where objects, C libraries and packages are made: a cache, work folders in it, and Zig. */
final class Workspace {
  private static final int PROGRESS_SECONDS = 15;

  interface Work<T> {
    T in(Path folder) throws IOException;
  }

  private Workspace() {}

  /** Does some work in a folder that is gone afterwards, and again if the cache was cleaned. */
  static <T> T inNewFolder(Cache cache, Work<T> work) {
    while (true) {
      Path folder = cache.newWorkFolder();
      try {
        return work.in(folder);
      } catch (IOException e) {
        if (!Cache.wasCleaned(folder)) {
          throw cache.unwritable(e);
        }
      } catch (ExceptionInfo e) {
        if (!Cache.wasCleaned(folder)) {
          throw e;
        }
      } finally {
        try {
          Folders.deleteTree(folder);
        } catch (IOException _) {
          // Eviction sweeps up old work folders.
        }
      }
    }
  }

  /** One of the files in {@code resources/zig/external}. */
  static byte[] resource(String name) {
    String path = "zig/external/" + name;
    try (InputStream in = Workspace.class.getModule().getResourceAsStream(path)) {
      if (in == null) {
        throw Failure.of(
                "zig-file-not-found", "clj-zig's own " + path + " is not on the classpath.")
            .with("clj-zig/file", path)
            .build();
      }
      return in.readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** That failure, with what Zig said in its data and at the end of its message. */
  static ExceptionInfo told(Failure failure, int exitCode, String stderr) {
    ExceptionInfo brief =
        failure.with("zig/stderr", stderr).with("zig/exit-code", (long) exitCode).build();
    String message = brief.getMessage() + "\n\nZig error:\n" + stderr.indent(2).stripTrailing();
    return Failure.restating(brief, message).build();
  }

  /** Runs Zig, and says now and then that it is still {@code doing} that. */
  static Toolchain.Result zig(
      ZigVersion version, List<String> arguments, Path folder, String doing) {
    return Toolchain.get(version)
        .run(
            arguments,
            folder,
            elapsed -> {
              if (elapsed.toSeconds() % PROGRESS_SECONDS < 5) {
                Notices.say("Still " + doing + " (" + elapsed.toSeconds() + " s).");
              }
            });
  }
}
