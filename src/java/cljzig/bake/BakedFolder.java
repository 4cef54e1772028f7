package cljzig.bake;

import cljzig.cache.AtomicFiles;
import cljzig.cache.Digest;
import cljzig.toolchain.Folders;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One namespace's part of a resource folder that is baked into. */
final class BakedFolder {
  private final Path out;
  private final String namespace;
  private final List<BakedIndex.Function> earlier;
  private final Map<BakedIndex.File, Boolean> intact = new HashMap<>();

  BakedFolder(Path out, String namespace) throws IOException {
    this.out = out;
    this.namespace = namespace;
    this.earlier = readIndex();
    for (BakedIndex.Function function : earlier) {
      for (BakedIndex.Export export : function.exports().values()) {
        if (!intact.containsKey(export.library())) {
          intact.put(export.library(), isIntact(export.library()));
        }
      }
    }
  }

  Path pathOf(String resource) {
    return out.resolve(resource);
  }

  /** What earlier bakes made of the same source, perhaps on other machines for other targets. */
  Map<String, BakedIndex.Export> exportsStillGoodFor(BakedIndex.Function function) {
    Map<String, BakedIndex.Export> good = new HashMap<>();
    for (BakedIndex.Function old : earlier) {
      if (old.isSameSourceAs(function)) {
        good.putAll(old.exports());
      }
    }
    good.values().removeIf(export -> !intact.getOrDefault(export.library(), false));
    return good;
  }

  /** Writes the index, and then deletes each of the namespace's libraries that it does not list. */
  void replaceIndex(BakedIndex index) throws IOException {
    Path file = pathOf(BakedIndex.resource(namespace));
    byte[] text = IndexText.print(index).getBytes(StandardCharsets.UTF_8);
    if (index.functions().isEmpty()) {
      Files.deleteIfExists(file);
    } else if (!index.functions().equals(earlier)) {
      AtomicFiles.write(file, text);
    }
    Set<Path> listed =
        index.functions().stream()
            .flatMap(function -> function.exports().values().stream())
            .map(export -> pathOf(export.library().resource()).getParent())
            .collect(Collectors.toSet());
    for (Path target : children(pathOf(BakedIndex.LIBRARIES))) {
      Path own = pathOf(BakedIndex.folder(target.getFileName().toString(), namespace));
      for (Path entry : children(own)) {
        if (!listed.contains(entry)) {
          Folders.deleteTree(entry);
        }
      }
      // These go only if they are empty.
      own.toFile().delete();
      if (Files.isDirectory(target)) {
        target.toFile().delete();
      }
    }
  }

  private boolean isIntact(BakedIndex.File library) throws IOException {
    Path file = pathOf(library.resource());
    return Files.isRegularFile(file)
        && Digest.ofBytes(Files.readAllBytes(file)).equals(library.digest());
  }

  private List<BakedIndex.Function> readIndex() throws IOException {
    Path file = pathOf(BakedIndex.resource(namespace));
    try {
      return Files.exists(file)
          ? IndexText.parse(
                  new String(Files.readAllBytes(file), StandardCharsets.UTF_8), file.toString())
              .functions()
          : List.of();
    } catch (ExceptionInfo unreadable) {
      return List.of();
    }
  }

  private static List<Path> children(Path folder) throws IOException {
    if (!Files.isDirectory(folder)) {
      return List.of();
    }
    try (Stream<Path> children = Files.list(folder)) {
      return children.toList();
    }
  }
}
