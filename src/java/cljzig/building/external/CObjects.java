package cljzig.building.external;

import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.base.data.Digest;
import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.base.host.Parallel;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Clang;
import cljzig.building.compiler.Target;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Compiles C sources to objects, each once. The cache holds the list of files that the compiler
 * read for a command, and the object under the digests of those files.
 */
final class CObjects {
  private static final Pattern ERROR =
      Pattern.compile("(?m)^(.+?):(\\d+):(\\d+): (fatal )?error: ");

  /** A path in a Makefile's rule. */
  private static final Pattern PREREQUISITE = Pattern.compile("(?:\\\\[ #]|\\S)++");

  private final Options options;
  private final ZigVersion version;
  private final Target target;
  private final boolean portable;
  private final boolean generated;
  private final Cache cache = new Cache();

  /** Most headers are read for many sources. */
  private final Map<String, String> digests = new ConcurrentHashMap<>();

  /** Local objects do not follow {@code :zig/cpu}, so that all functions can share them. */
  CObjects(Options options, Target target, boolean portable) {
    this(options, target, portable, false);
  }

  /** For C of ours that calls into the user's headers. It is compiled without a word. */
  static CObjects ofGenerated(Options options, Target target, boolean portable) {
    return new CObjects(options, target, portable, true);
  }

  private CObjects(Options options, Target target, boolean portable, boolean generated) {
    this.generated = generated;
    this.options = options;
    this.version = ZigVersion.of(options);
    this.target =
        portable
            ? new Target(target.id(), target.triple(), target.cpuOfC())
            : Target.portable(target.id(), target.triple());
    this.portable = portable;
  }

  /** In the order of the sources. */
  List<Path> of(List<CSource> sources) {
    Map<CSource, Path> objects = new HashMap<>();
    List<CSource> wanted = new ArrayList<>();
    for (CSource source : sources) {
      Path found = find(source);
      if (found == null) {
        wanted.add(source);
      } else {
        objects.put(source, found);
      }
    }
    AtomicInteger started = new AtomicInteger();
    List<Path> compiled =
        Parallel.map(wanted, source -> compileOnce(source, started, wanted.size()));
    for (int i = 0; i < wanted.size(); i++) {
      objects.put(wanted.get(i), compiled.get(i));
    }
    return sources.stream().map(objects::get).toList();
  }

  private Path compileOnce(CSource source, AtomicInteger started, int count) {
    return cache.exclusively(
        listEntry(source),
        () ->
            Objects.requireNonNullElseGet(
                find(source),
                () -> {
                  if (!generated) {
                    Notices.say(
                        "[%d/%d] Compiling %s for %s."
                            .formatted(
                                started.incrementAndGet(), count, source.name(), target.id()));
                  }
                  return Workspace.inNewFolder(cache, folder -> compile(source, folder));
                }));
  }

  private @Nullable Path find(CSource source) {
    Path list = cache.find(listEntry(source));
    try {
      return list == null ? null : cache.find(objectEntry(source, Files.readAllLines(list)));
    } catch (IOException _) {
      return null;
    }
  }

  private Path compile(CSource source, Path folder) throws IOException {
    List<String> arguments = new ArrayList<>(List.of(source.isCpp() ? "c++" : "cc", "-c"));
    arguments.addAll(target.arguments(version));
    arguments.addAll(arguments(source));
    arguments.addAll(List.of("-MD", "-MF", "read.d", "-o", "out.o"));
    while (true) {
      long start = System.currentTimeMillis();
      Toolchain.Result result =
          Workspace.zig(version, arguments, folder, "compiling " + source.name());
      if (result.exitCode() != 0 || !Files.exists(folder.resolve("out.o"))) {
        throw failure(source, result);
      }
      List<String> read = filesRead(folder.resolve("read.d"), source);
      // The object must not be filed under a text that was saved while it was compiled.
      if (read.stream().noneMatch(file -> changedSince(start, file))) {
        read.forEach(digests::remove);
        cache.publish(listEntry(source), String.join("\n", read).getBytes(UTF_8));
        return cache.publish(
            objectEntry(source, read), Files.readAllBytes(folder.resolve("out.o")));
      }
    }
  }

  private List<String> arguments(CSource source) {
    List<String> arguments = new ArrayList<>(Clang.DEFAULTS);
    if (portable) {
      arguments.addAll(
          List.of("-g0", "-fvisibility=hidden", "-ffunction-sections", "-fdata-sections"));
      arguments.add("-ffile-prefix-map=" + source.file().getParent() + "=.");
      options.texts("c/include-path").forEach(p -> arguments.add("-ffile-prefix-map=" + p + "=."));
    } else {
      arguments.addAll(
          List.of("-gline-tables-only", "-fdebug-compilation-dir=.", "-fno-omit-frame-pointer"));
      if (target.extension().equals("so")) {
        // A large local must meet the stack's guard pages. Elsewhere clang has no such flag.
        arguments.add("-fstack-clash-protection");
      }
    }
    if (generated) {
      arguments.addAll(Clang.headerFlags(options));
    } else {
      arguments.addAll(Clang.includePaths(options));
      arguments.addAll(options.cFlags().argumentsFor(source.isCpp()));
    }
    if (options.cFlags().sanitizes()) {
      // The sanitiser's own runtime would end the process, where a trap can be caught.
      arguments.add("-fsanitize-trap=undefined");
    }
    arguments.addAll(source.arguments());
    return arguments;
  }

  private Cache.Entry listEntry(CSource source) {
    return new Cache.Entry(source.name(), command(source).key(), "txt");
  }

  private Cache.Entry objectEntry(CSource source, List<String> read) {
    Digest digest = command(source);
    for (String file : read) {
      digest.add(digests.computeIfAbsent(file, each -> FileSummary.of(Path.of(each)).digest()));
    }
    return new Cache.Entry(source.name(), digest.key(), "o");
  }

  /** The source's own digest notices a new header that hides the one that was read. */
  private Digest command(CSource source) {
    Digest digest = new Digest().add(version.toString()).add(target.fingerprint());
    arguments(source).forEach(digest::add);
    return digest.add(source.digest());
  }

  private static List<String> filesRead(Path rule, CSource source) throws IOException {
    // Plain assembly is not preprocessed, and has no rule.
    if (!Files.exists(rule)) {
      return List.of(source.file().toString());
    }
    return PREREQUISITE
        .matcher(new String(Files.readAllBytes(rule), UTF_8))
        .results()
        .map(match -> match.group().replaceAll("\\\\([ #])", "$1").replace("$$", "$"))
        .filter(file -> !file.endsWith(":") && !file.equals("\\"))
        .toList();
  }

  private static boolean changedSince(long start, String file) {
    long modified = Path.of(file).toFile().lastModified();
    return modified > start && modified <= System.currentTimeMillis();
  }

  private ExceptionInfo failure(CSource source, Toolchain.Result result) {
    Failure failure =
        Failure.of(
                "zig/compile-failed",
                "Could not compile " + source.file() + " for " + target.id() + ".")
            .with("file", source.file().toString());
    Matcher first = ERROR.matcher(result.stderr());
    if (first.find()) {
      failure
          .with("file", first.group(1))
          .with("line", Long.valueOf(first.group(2)))
          .with("column", Long.valueOf(first.group(3)));
    }
    return Workspace.told(failure, result.exitCode(), result.stderr());
  }
}
