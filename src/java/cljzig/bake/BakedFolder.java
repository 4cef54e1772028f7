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
import org.jspecify.annotations.Nullable;

/** One namespace's part of a resource folder that is baked into. */
public final class BakedFolder {
  private final Path out;
  private final String namespace;
  private final List<BakedIndex.Function> earlier;
  private final Map<String, BakedIndex.Library> intact = new HashMap<>();

  public BakedFolder(Path out, String namespace) throws IOException {
    this.out = out;
    this.namespace = namespace;
    this.earlier = readIndex();
    for (BakedIndex.Function function : earlier) {
      for (BakedIndex.Library library : function.libraries().values()) {
        Path file = pathOf(library.resource());
        if (Files.isRegularFile(file)
            && Digest.ofBytes(Files.readAllBytes(file)).equals(library.digest())) {
          intact.put(library.resource(), library);
        }
      }
    }
  }

  public Path pathOf(String resource) {
    return out.resolve(resource);
  }

  /** The library that an earlier bake left at {@code resource}, if it is undamaged. */
  public BakedIndex.@Nullable Library intact(String resource) {
    return intact.get(resource);
  }

  /** What earlier bakes made of the same source, perhaps on other machines for other targets. */
  public Map<String, BakedIndex.Library> librariesStillGoodFor(BakedIndex.Function function) {
    Map<String, BakedIndex.Library> good = new HashMap<>();
    for (BakedIndex.Function old : earlier) {
      if (old.name().equals(function.name())
          && old.contract().equals(function.contract())
          && old.inputs().equals(function.inputs())) {
        good.putAll(old.libraries());
      }
    }
    good.values().removeIf(library -> !intact.containsKey(library.resource()));
    return good;
  }

  /** Writes the index, and then deletes each of the namespace's libraries that it does not list. */
  public void replaceIndex(BakedIndex index) throws IOException {
    Path file = pathOf(BakedIndex.resource(namespace));
    byte[] text = index.print().getBytes(StandardCharsets.UTF_8);
    if (index.functions().isEmpty()) {
      Files.deleteIfExists(file);
    } else if (!index.functions().equals(earlier)) {
      AtomicFiles.write(file, text);
    }
    Set<Path> listed =
        index.functions().stream()
            .flatMap(function -> function.libraries().values().stream())
            .map(library -> pathOf(library.resource()).getParent())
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

  private List<BakedIndex.Function> readIndex() throws IOException {
    Path file = pathOf(BakedIndex.resource(namespace));
    try {
      return Files.exists(file)
          ? BakedIndex.parse(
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
