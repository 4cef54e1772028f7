package cljzig.building.compiler;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.base.host.Notices;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs the compiler on a recipe, in a folder of its own that is gone afterwards. */
public final class ZigBuild {
  /** The folder of the recipe's files, as it appears in messages and in debug information. */
  private static final String UNIT = "clj-zig-unit";

  private static final String RUNTIME = "clj-zig-runtime";

  /** The same for all, as Zig would translate C headers again for another. */
  private static final String NAME = "clj_zig";

  private static final Pattern UNDEFINED =
      Pattern.compile("undefined symbol: (?:__declspec\\(dllimport\\) )?(\\S+)");
  private static final String IR = "library.ll";
  private static final int PROGRESS_SECONDS = 15;
  private static final Set<String> EXPLAINED = ConcurrentHashMap.newKeySet();

  /**
   * From Zig, LLVM or the linker, which maps its output and so dies of SIGBUS. A line about the
   * user's source starts with its file instead.
   */
  private static final Pattern DISK_FULL =
      Pattern.compile(
          "(?m)^(error|LLVM ERROR): .*(NoSpaceLeft|DiskQuota|No space left|quota exceeded|signal"
              + " BUS).*");

  /**
   * The library and its LLVM IR as text, which are null if the compiler failed.
   *
   * @param object holds the debug information of a dylib, which has none in itself
   */
  @SuppressWarnings("ArrayRecordComponent")
  public record Result(
      byte @Nullable [] library,
      byte @Nullable [] object,
      byte @Nullable [] ir,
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
    return run(recipe, zig, cache, true);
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

  /** Gives the IR of the optimised library, and stops short of making that. */
  public static Result analyse(Recipe recipe, Toolchain zig, Cache cache) {
    return run(recipe.optimized(), zig, cache, false);
  }

  private static Result run(Recipe recipe, Toolchain zig, Cache cache, boolean emit) {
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
        Result result = runIn(folder, recipe, zig, cache, emit);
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

  private static Result runIn(Path folder, Recipe recipe, Toolchain zig, Cache cache, boolean emit)
      throws IOException {
    write(folder.resolve(RUNTIME), ZigRuntime.FILES);
    write(folder.resolve(UNIT), recipe.files());
    HeaderModules headers = new HeaderModules(recipe);
    headers.write(folder, zig, cache);
    CImportCache translations = new CImportCache(recipe, cache, folder.resolve("cache"));
    translations.restore();
    String file = NAME + "_" + recipe.key() + "." + recipe.target().extension();
    Toolchain.Result result =
        zig.run(
            arguments(recipe, headers, emit ? file : null, zig),
            folder,
            elapsed -> report(recipe, elapsed));
    boolean compiled = result.exitCode() == 0;
    byte[] library = compiled && emit ? Files.readAllBytes(folder.resolve(file)) : null;
    if (library != null) {
      translations.keep();
    }
    if (library != null && recipe.portable() && recipe.target().needsSymbolsToLink()) {
      PeStamps.clear(library);
    }
    if (library != null && BackEnd.of(recipe) == BackEnd.OWN) {
      ElfFixups.mend(library, recipe);
    }
    byte[] ir = compiled && !recipe.quick() ? IrText.readWithoutData(folder.resolve(IR)) : null;
    boolean described = library != null && !recipe.portable() && file.endsWith(".dylib");
    return new Result(
        library, described ? objectIn(folder) : null, ir, result.exitCode(), result.stderr());
  }

  /** Zig leaves it in a temporary folder, for debuggers. Releases differ in how they name it. */
  private static byte @Nullable [] objectIn(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve("cache"))) {
      Path object =
          files
              .filter(file -> file.getFileName().toString().matches(NAME + ".*_zcu\\.o"))
              .findAny()
              .orElse(null);
      return object == null ? null : Files.readAllBytes(object);
    }
  }

  private static List<String> arguments(
      Recipe recipe, HeaderModules headers, @Nullable String file, Toolchain zig) {
    List<String> arguments =
        new ArrayList<>(List.of("build-lib", "-dynamic", "-fno-soname", "--name", NAME));
    if (file != null && file.endsWith(".dylib")) {
      arguments.addAll(List.of("-install_name", "@rpath/" + file));
    }
    arguments.addAll(
        List.of(
            file == null ? "-fno-emit-bin" : "-femit-bin=" + file,
            "--cache-dir",
            "cache",
            "--color",
            "off",
            "-freference-trace=32"));
    if (!recipe.quick()) {
      arguments.add("--verbose-llvm-ir=" + IR);
    }
    arguments.addAll(recipe.linkFlags());
    arguments.addAll(List.of("--dep", "unit=" + UNIT));
    arguments.addAll(BackEnd.of(recipe).arguments(recipe, RUNTIME + "/" + ZigRuntime.ROOT, zig));
    arguments.addAll(headers.dependencies());
    arguments.addAll(recipe.modules(UNIT, Path.of(UNIT).resolve(recipe.unit()).toString()));
    arguments.addAll(headers.declarations());
    return arguments;
  }

  private static void write(Path folder, Map<String, byte[]> files) throws IOException {
    for (Map.Entry<String, byte[]> file : files.entrySet()) {
      Path path = folder.resolve(file.getKey());
      Files.createDirectories(path.getParent());
      Files.write(path, file.getValue());
    }
  }

  /** It is called every five seconds. Only a target's first slow build is reported that soon. */
  private static void report(Recipe recipe, Duration elapsed) {
    long seconds = elapsed.toSeconds();
    String still = "Still building for " + recipe.target().id() + " (" + seconds + " s).";
    if (EXPLAINED.add(recipe.target().id())) {
      Notices.say(
          still
              + " The first build for a target, and the first C header, compile parts of Zig"
              + " itself, which it then keeps.");
    } else if (seconds % PROGRESS_SECONDS < 5) {
      Notices.say(still);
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
