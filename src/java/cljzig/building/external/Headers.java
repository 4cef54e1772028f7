package cljzig.building.external;

import cljzig.model.options.Options;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import org.jspecify.annotations.Nullable;

/**
 * Follows {@code #include} lines, with no preprocessor. A header that is in none of the given
 * folders is the system's, and is not followed.
 */
final class Headers {
  private record Included(String name, Path file) {}

  private final List<Path> folders = new ArrayList<>();
  private final Map<Path, List<Included>> includedBy = new HashMap<>();

  Headers(Options options) {
    List<String> paths = new ArrayList<>(options.texts("c/include-path"));
    paths.addAll(options.cFlags().folders());
    paths.addAll(options.texts("c/system-include-path"));
    for (String path : paths) {
      folders.add(Path.of(path));
    }
  }

  /** Each header that those names lead to, and the name that it was first included by. */
  SequencedMap<Path, String> reachedFrom(List<String> names, @Nullable Path includer) {
    SequencedMap<Path, String> reached = new LinkedHashMap<>();
    follow(find(names, includer), reached);
    return reached;
  }

  private void follow(List<Included> headers, SequencedMap<Path, String> reached) {
    for (Included header : headers) {
      if (reached.putIfAbsent(header.file(), header.name()) == null) {
        follow(
            includedBy.computeIfAbsent(
                header.file(), file -> find(FileSummary.of(file).includes(), file)),
            reached);
      }
    }
  }

  private List<Included> find(List<String> names, @Nullable Path includer) {
    List<Included> found = new ArrayList<>();
    for (String name : names) {
      List<Path> candidates = new ArrayList<>();
      if (includer != null) {
        candidates.add(includer.resolveSibling(name));
      }
      for (Path folder : folders) {
        candidates.add(folder.resolve(name));
      }
      if (Path.of(name).isAbsolute()) {
        candidates.add(Path.of(name));
      }
      candidates.stream()
          .filter(Files::isRegularFile)
          .findFirst()
          .ifPresent(file -> found.add(new Included(name, file.normalize())));
    }
    return found;
  }
}
