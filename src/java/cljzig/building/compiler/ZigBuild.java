package cljzig.building.compiler;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.building.cache.Cache;
import cljzig.building.ir.IrGraph;
import cljzig.building.toolchain.Toolchain;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Runs the compiler on a recipe, in a folder of its own that is gone afterwards. */
public final class ZigBuild {
  /** The folder of the recipe's files, as it appears in messages and in debug information. */
  static final String UNIT = "clj-zig-unit";

  static final String RUNTIME = "clj-zig-runtime";

  private static final Pattern UNDEFINED =
      Pattern.compile("undefined symbol: (?:__declspec\\(dllimport\\) )?(\\S+)");

  /**
   * From Zig, LLVM or the linker, which maps its output and so dies of SIGBUS. A line about the
   * user's source starts with its file instead.
   */
  private static final Pattern DISK_FULL =
      Pattern.compile(
          "(?m)^(error|LLVM ERROR): .*(NoSpaceLeft|DiskQuota|No space left|quota exceeded|signal"
              + " BUS).*");

  /** How a library came to be. */
  public enum Route {
    /** From the source, by Zig alone. */
    DIRECT,
    /** From the IR, after its passes. */
    REWRITTEN,
    /** The same, without the optimiser. */
    QUICK
  }

  /** A change to the IR of one build. */
  public interface Rewrite {
    /** Null if the library has to be built without it. */
    @Nullable String apply(IrGraph ir);
  }

  private interface Steps {
    Result runIn(Compilation compilation) throws IOException;
  }

  /**
   * The library and its LLVM IR as Zig gave it, which are null if the compiler failed.
   *
   * @param object holds the debug information of a dylib, which has none in itself
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Result(
      byte @Nullable [] library,
      byte @Nullable [] object,
      @Nullable IrGraph ir,
      Route route,
      int exitCode,
      String stderr) {}

  private ZigBuild() {}

  /**
   * The recipe's own name for a path that the compiler gives, or null if it is not the recipe's.
   */
  public static @Nullable String nameInRecipe(String path) {
    String slashed = "/" + path.replace('\\', '/');
    int at = slashed.lastIndexOf("/" + UNIT + "/");
    return at < 0 ? null : slashed.substring(at + UNIT.length() + 2);
  }

  /** Whether a path that the compiler gives, with forward slashes, is a file of our runtime. */
  public static boolean isRuntime(String path) {
    return ("/" + path).contains("/" + RUNTIME + "/");
  }

  public static Result run(Recipe recipe, Toolchain zig, Cache cache) {
    return run(recipe, null, zig, cache);
  }

  public static Result run(Recipe recipe, @Nullable Rewrite rewrite, Toolchain zig, Cache cache) {
    return inFolder(recipe, zig, cache, compilation -> compilation.build(rewrite));
  }

  /** The symbols that the linker says it cannot find, by the names that the source has for them. */
  public static List<String> undefinedIn(String stderr, Target target) {
    int prefix = target.extension().equals("dylib") ? "_".length() : 0;
    return UNDEFINED
        .matcher(stderr)
        .results()
        .map(found -> found.group(1).substring(prefix))
        .toList();
  }

  /** Gives the IR, and stops short of making the library. */
  public static Result analyse(Recipe recipe, Toolchain zig, Cache cache) {
    return inFolder(recipe, zig, cache, Compilation::analyse);
  }

  private static Result inFolder(Recipe recipe, Toolchain zig, Cache cache, Steps steps) {
    if (!ZigRuntime.FILES.containsKey(ZigRuntime.ROOT)) {
      throw Failure.of(
              "zig-file-not-found",
              "A build needs clj-zig's own zig/*.zig resources, which are not on the classpath.")
          .with("clj-zig/file", "zig/" + ZigRuntime.ROOT)
          .build();
    }
    while (true) {
      Path folder = cache.newWorkFolder();
      try {
        Result result = steps.runIn(new Compilation(folder, recipe, zig, cache));
        // Someone may have deleted the whole cache meanwhile, which is no fault of the source.
        if (result.exitCode() == 0) {
          return result;
        }
        if (!Cache.wasCleaned(folder)) {
          Matcher full = DISK_FULL.matcher(result.stderr());
          if (full.find()) {
            throw new IOException("the disk seems to be full; " + full.group());
          }
          return result;
        }
      } catch (IOException e) {
        if (!Cache.wasCleaned(folder)) {
          throw cache.unwritable(e);
        }
      } catch (ExceptionInfo e) {
        if (!Failure.hasCode(e, "zig-run-failed") || !Cache.wasCleaned(folder)) {
          throw e;
        }
      } finally {
        discard(folder);
      }
    }
  }

  private static void discard(Path folder) {
    try {
      Folders.deleteTree(folder);
    } catch (IOException _) {
      // Eviction sweeps up old work folders.
    }
  }
}
