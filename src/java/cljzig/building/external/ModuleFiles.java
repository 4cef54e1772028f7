package cljzig.building.external;

import cljzig.base.data.Digest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The files of a local module: some Zig files, and all that they import or embed. */
final class ModuleFiles {
  private final Path folder;
  private final List<Path> files;
  private final Digest digest = new Digest();
  private final List<String> headers = new ArrayList<>();

  /** What the build can read. */
  static ModuleFiles reachedFrom(Path root) {
    ModuleFiles module = new ModuleFiles(root, List.of(root.normalize()));
    module.addComputedEmbeds();
    return module;
  }

  /** What baked format 1 counted: every Zig file in and below the root's folder. */
  static ModuleFiles beside(Path root) {
    Path folder = root.normalize().resolveSibling("");
    return new ModuleFiles(
        root, FileTrees.files(folder, FileTrees.ANY_DEPTH, name -> name.endsWith(".zig")));
  }

  private ModuleFiles(Path root, List<Path> starts) {
    folder = root.normalize().resolveSibling("");
    files = new ArrayList<>(starts);
    digest.add(root.getFileName().toString());
    Set<Path> known = new HashSet<>(files);
    for (int i = 0; i < files.size(); i++) {
      Path file = files.get(i);
      FileSummary summary = FileSummary.of(file);
      for (String imported : summary.references().imports()) {
        Path target = file.resolveSibling(imported).normalize();
        if (known.add(target) && Files.isRegularFile(target)) {
          files.add(target);
        }
      }
      add(file);
      for (String embedded : summary.references().embeds()) {
        Path target = file.resolveSibling(embedded);
        digest.add(Files.isRegularFile(target) ? FileSummary.of(target).digest() : "");
      }
      headers.addAll(summary.includes());
    }
  }

  /** It can be asked for once. */
  String fingerprint() {
    return digest.key();
  }

  boolean has(String absolutePath) {
    return files.stream().anyMatch(file -> file.toAbsolutePath().toString().equals(absolutePath));
  }

  List<String> headers() {
    return headers;
  }

  private void add(Path file) {
    digest.add(FileTrees.relative(folder, file)).add(FileSummary.of(file).digest());
  }

  /** Only the compiler knows a computed name, so each file counts that it could well spell. */
  private void addComputedEmbeds() {
    Set<Path> embedded = new LinkedHashSet<>();
    for (Path file : files) {
      for (List<String> literals : FileSummary.of(file).references().computed()) {
        String first = literals.isEmpty() ? "" : literals.getFirst();
        Path named = file.resolveSibling(first.replaceFirst("[^/]*(\\{.*)?$", "")).normalize();
        boolean inItsOwnFolder =
            named.startsWith(folder) && !named.equals(file.getParent()) && Files.isDirectory(named);
        Set<String> pieces = inItsOwnFolder ? Set.of("") : pieces();
        embedded.addAll(
            FileTrees.files(
                inItsOwnFolder ? named : folder,
                FileTrees.ANY_DEPTH,
                name -> !name.startsWith(".") && endsWithOneOf(pieces, name)));
      }
    }
    embedded.forEach(this::add);
  }

  /** The ends of the module's strings, after any folder or format placeholder. */
  private Set<String> pieces() {
    Set<String> pieces = new HashSet<>();
    for (Path file : files) {
      for (String literal : FileSummary.of(file).references().literals()) {
        pieces.add(literal.replaceFirst(".*[/}]", ""));
      }
    }
    pieces.remove("");
    return pieces;
  }

  private static boolean endsWithOneOf(Set<String> pieces, String name) {
    for (int i = 0; i <= name.length(); i++) {
      if (pieces.contains(name.substring(i))) {
        return true;
      }
    }
    return false;
  }
}
