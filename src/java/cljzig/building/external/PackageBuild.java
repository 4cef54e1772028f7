package cljzig.building.external;

import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.base.data.Data;
import cljzig.base.data.Digest;
import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Target;
import cljzig.building.compiler.VersionHint;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.Options;
import cljzig.model.options.PackageRef;
import cljzig.model.options.ZigVersion;
import cljzig.model.type.Names;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Has {@code zig build} run the packages' own build scripts, from a project in the cache that
 * depends on them all. Its script is {@code packages.zig}, and all that the user gave is data.
 */
final class PackageBuild {
  private static final String SCRIPT = "packages.zig";

  /** The fingerprint's upper half is Zig's checksum of the name. */
  private static final String MANIFEST =
      """
      .{
          .name = .clj_zig,
          .version = "0.0.0",
          .fingerprint = 0x2667ffac00000001,
          .paths = .{""},
          .dependencies = %s,
      }
      """;

  /** A package's script is told of a value of the wrong type, but goes on without it. */
  private static final Pattern BAD_VALUE = Pattern.compile("(?m)^error: ([Ee]xpected )?-D");

  private final List<PackageRef> packages;
  private final Target target;
  private final String optimize;
  private final ZigVersion version;
  private final Cache cache = new Cache();

  /** The project, with Zig's cache of generated code and C libraries. All targets share it. */
  private final Cache.Entry project;

  /** The compiler's command that it printed. */
  private final Cache.Entry outcome;

  /** {@code contents} changes with any file of the packages. */
  PackageBuild(Options options, String contents, Target target) {
    this.packages = options.packages();
    this.target = target;
    this.optimize = options.optimize();
    this.version = ZigVersion.of(options);
    Digest digest =
        new Digest().add(version.toString()).add(Workspace.resource(SCRIPT)).add(wanted());
    packages.forEach(ref -> digest.add(ref.path() + " " + ref.url() + " " + ref.hash()));
    project = new Cache.Entry("packages", digest.key(), "txt");
    String key =
        new Digest().add(project.key()).add(contents).add(target.fingerprint()).add(optimize).key();
    outcome = new Cache.Entry("packages-" + target.id(), key, "txt");
  }

  PackageGraph graph() {
    return Objects.requireNonNullElseGet(
        find(),
        () -> cache.exclusively(outcome, () -> Objects.requireNonNullElseGet(find(), this::build)));
  }

  private @Nullable PackageGraph find() {
    Path command = cache.find(outcome);
    Path marker = command == null ? null : cache.find(project);
    try {
      PackageGraph graph =
          command == null || marker == null
              ? null
              : new PackageGraph(Files.readString(command), marker.resolveSibling("").toRealPath());
      return graph != null && graph.isOnDisk() ? graph : null;
    } catch (IOException _) {
      return null;
    }
  }

  private PackageGraph build() {
    Notices.say("Running the build.zig of " + names() + " for " + target.id() + ".");
    try {
      Path folder = writeProject().toRealPath();
      List<String> arguments = new ArrayList<>(List.of("build", "--verbose", "--color", "off"));
      arguments.addAll(List.of("--cache-dir", folder.resolve(".zig-cache").toString()));
      if (optimize.startsWith("Release")) {
        arguments.add("--release=" + optimize.replace("Release", "").toLowerCase(Locale.ROOT));
      }
      arguments.addAll(target.buildOptions());
      for (PackageRef ref : packages) {
        requireHash(ref, folder);
      }
      Toolchain.Result result = Workspace.zig(version, arguments, folder, "building " + names());
      String command = PackageGraph.commandIn(result.stderr(), folder);
      if (result.exitCode() != 0 || command == null || BAD_VALUE.matcher(result.stderr()).find()) {
        throw failure(result, folder);
      }
      cache.publish(outcome, command.getBytes(UTF_8));
      return new PackageGraph(command, folder);
    } catch (IOException e) {
      throw cache.unwritable(e);
    }
  }

  private Path writeProject() throws IOException {
    Path existing = cache.find(project);
    if (existing != null) {
      return existing.resolveSibling("");
    }
    Path folder =
        cache.publishAs(project, "build.zig", Workspace.resource(SCRIPT)).resolveSibling("");
    cache.publishAs(project, "wanted.zon", wanted().getBytes(UTF_8));
    cache.publishAs(project, "build.zig.zon", manifest(folder).getBytes(UTF_8));
    cache.publish(project, new byte[0]);
    return folder;
  }

  private String manifest(Path folder) throws IOException {
    StringJoiner dependencies = struct();
    for (PackageRef ref : packages) {
      StringJoiner where = struct();
      if (ref.path() != null) {
        // Zig takes only a relative path.
        String path = FileTrees.relative(folder.toRealPath(), Path.of(ref.path()).toRealPath());
        where.add(".path = " + zon(path));
      } else {
        where.add(".url = " + zon(ref.url())).add(".hash = " + zon(ref.hash()));
      }
      dependencies.add(".@" + zon(ref.name()) + " = " + where);
    }
    return MANIFEST.formatted(dependencies);
  }

  private String wanted() {
    StringJoiner wanted = struct();
    for (PackageRef ref : packages) {
      StringJoiner options = struct();
      for (Map.Entry<String, Object> option : ref.options().entrySet()) {
        String kind = option.getValue() instanceof List ? "list" : "value";
        options.add(
            ".{ .name = %s, .%s = %s }"
                .formatted(zon(option.getKey()), kind, zon(option.getValue())));
      }
      wanted.add(
          ".{ .name = %s, .module = %s, .options = %s }"
              .formatted(zon(ref.name()), zon(ref.module()), options));
    }
    return wanted.toString();
  }

  private static StringJoiner struct() {
    return new StringJoiner(", ", ".{ ", " }");
  }

  private static String zon(@Nullable Object value) {
    return value instanceof List<?> items
        ? items.stream().map(PackageBuild::zon).collect(Collectors.joining(", ", ".{ ", " }"))
        : Names.literal(String.valueOf(value));
  }

  /** Fetches the package to learn its hash, and runs nothing of it. */
  private void requireHash(PackageRef ref, Path folder) {
    if (ref.url() != null && ref.hash() == null) {
      Toolchain.Result fetched =
          Workspace.zig(version, List.of("fetch", ref.url()), folder, "fetching " + ref.name());
      if (fetched.exitCode() != 0) {
        throw failure(fetched, folder);
      }
      String hash = fetched.stdout().strip();
      throw ref.failure(
              "package-hash-missing",
              "needs a :hash. If you trust what is now at %s, add :hash \"%s\"."
                  .formatted(ref.url(), hash))
          .with("hash", hash)
          .build();
    }
  }

  private String names() {
    return packages.stream().map(PackageRef::name).collect(Collectors.joining(", "));
  }

  private ExceptionInfo failure(Toolchain.Result result, Path folder) {
    String complaint = PackageGraph.complaintIn(result.stderr());
    Failure failure =
        Failure.of("package-failed", "Could not build " + names() + " for " + target.id() + ".")
            .with("packages", Data.vectorOf(packages.stream().map(PackageRef::name).toList()));
    return new VersionHint(version, packages)
        .addTo(Workspace.told(failure, result.exitCode(), complaint), complaint, folder);
  }
}
