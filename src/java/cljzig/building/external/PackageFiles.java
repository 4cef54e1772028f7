package cljzig.building.external;

import cljzig.base.data.Digest;
import cljzig.model.options.PackageRef;
import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells when a package has changed, without running its {@code build.zig}. */
final class PackageFiles {
  private static final Pattern CODE =
      Pattern.compile("[^.].*\\.(zig|zon|[ch](pp|xx)?|cc|hh|[mSs])");

  /** What Zig has fetched there, and the files of a Clojure project that shares the folder. */
  private static final Pattern FOREIGN =
      Pattern.compile(
          "zig-pkg/.*|(.*/)?clj-zig/(native|baked|reflected)/.*|.*\\.(cljc?|class|jar)");

  private final Digest digest = new Digest();
  private final Set<Path> seen = new HashSet<>();

  private PackageFiles() {}

  /** Null if the package, or a file among its options, is not on this machine. */
  static @Nullable String fingerprint(PackageRef ref) {
    PackageFiles files = new PackageFiles();
    if (ref.path() != null) {
      if (!Files.isRegularFile(Path.of(ref.path(), "build.zig"))) {
        return null;
      }
      files.addPackage(Path.of(ref.path()));
    }
    for (Path file : ref.files()) {
      if (!Files.exists(file)) {
        return null;
      }
      files.add(file, everythingIn(file));
    }
    return files.digest.key();
  }

  /** What its manifest lists, any other code in its folder, and the same of its local packages. */
  private void addPackage(Path folder) {
    if (!seen.add(folder)) {
      return;
    }
    Tokens manifest = manifest(folder);
    List<String> listed = List.of("");
    List<Path> dependencies = new ArrayList<>();
    for (int i = 0; i < manifest.size(); i++) {
      Token value = manifest.at(i + 2);
      if (manifest.at(i).is("paths") && manifest.at(i + 3).is("{")) {
        listed = ZigReferences.literalsOfCall(manifest, i + 3);
      } else if (manifest.at(i).is("path") && value.kind() == Token.Kind.STRING) {
        dependencies.add(folder.resolve(value.value()).normalize());
      }
    }
    Set<Path> files =
        new LinkedHashSet<>(FileTrees.files(folder, FileTrees.ANY_DEPTH, CODE.asMatchPredicate()));
    for (String path : listed) {
      files.addAll(everythingIn(folder.resolve(path).normalize()));
    }
    files.removeIf(file -> FOREIGN.matcher(FileTrees.relative(folder, file)).matches());
    add(folder, files);
    dependencies.forEach(this::addPackage);
  }

  private void add(Path folder, Iterable<Path> files) {
    for (Path file : files) {
      digest.add(FileTrees.relative(folder, file)).add(FileSummary.of(file).digest());
    }
  }

  private static List<Path> everythingIn(Path path) {
    return Files.isRegularFile(path)
        ? List.of(path)
        : FileTrees.files(path, FileTrees.ANY_DEPTH, name -> !name.startsWith("."));
  }

  private static Tokens manifest(Path folder) {
    Path file = folder.resolve("build.zig.zon");
    try {
      byte[] bytes = Files.isRegularFile(file) ? Files.readAllBytes(file) : new byte[0];
      return Tokens.of(new String(bytes, StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw FileSummary.unreadable(file, e);
    }
  }
}
