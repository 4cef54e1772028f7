package cljzig.defining.bake;

import cljzig.base.host.Folders;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.BakedReflection;
import cljzig.building.baked.IndexText;
import cljzig.building.cache.AtomicFiles;
import cljzig.building.cache.FileNames;
import cljzig.building.compiler.Recipe;
import clojure.lang.ExceptionInfo;
import clojure.lang.Util;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One namespace's part of a resource folder that is baked into. */
final class BakedFolder {
  private final Path out;
  private final String namespace;

  /** By target, with only the functions whose libraries are intact. */
  private final Map<String, BakedIndex> earlier = new TreeMap<>();

  private final Set<String> written = ConcurrentHashMap.newKeySet();
  private final Memo<String, BakedIndex.File> probes = new Memo<>();
  private final Memo<BakedIndex.File, Boolean> intact = new Memo<>();

  BakedFolder(Path out, String namespace) throws IOException {
    this.out = out;
    this.namespace = namespace;
    for (String target : namesIn(BakedIndex.INDEXES)) {
      for (BakedIndex index : indexesIn(BakedIndex.resource(target, namespace))) {
        BakedIndex.File probe = index.probe();
        if (probe == null || isIntact(probe)) {
          earlier.put(target, index.keeping(export -> isIntact(export.library()), _ -> true));
        }
      }
    }
  }

  String namespace() {
    return namespace;
  }

  Path pathOf(String resource) {
    return out.resolve(resource);
  }

  String resourceOf(Recipe recipe) {
    String stem = FileNames.readable(namespace) + "-" + recipe.key();
    String folder = BakedIndex.folder(recipe.target().id(), namespace);
    return folder + "/" + stem + "/lib" + stem + "." + recipe.target().extension();
  }

  /** What an earlier bake made of the same source. */
  BakedIndex.@Nullable Export earlier(String target, BakedIndex.Source source) {
    BakedIndex index = earlier.get(target);
    return index == null
        ? null
        : index.functions().stream()
            .filter(old -> old.source().equals(source))
            .findAny()
            .orElse(null);
  }

  BakedIndex.File write(String resource, byte[] library, List<String> errors) {
    try {
      AtomicFiles.write(pathOf(resource), library);
    } catch (IOException e) {
      throw Util.sneakyThrow(e);
    }
    written.add(resource);
    return BakedIndex.File.of(resource, library, errors);
  }

  boolean hasWritten(BakedIndex.File library) {
    return written.contains(library.resource());
  }

  byte[] read(BakedIndex.File library) {
    try {
      return Files.readAllBytes(pathOf(library.resource()));
    } catch (IOException e) {
      throw Util.sneakyThrow(e);
    }
  }

  /** Builds it unless it is there. */
  BakedIndex.File probe(String resource, Supplier<byte[]> build) {
    for (BakedIndex index : earlier.values()) {
      BakedIndex.File probe = index.probe();
      if (probe != null && probe.resource().equals(resource)) {
        return probe;
      }
    }
    return probes.get(resource, () -> write(resource, build.get(), List.of()));
  }

  /**
   * Writes the indexes, and then deletes each of the namespace's files that they do not lead to.
   *
   * @param present the namespace's own functions, even if they have just been baked for no target
   */
  void replaceIndexes(List<BakedIndex> fresh, Set<BakedIndex.Source> present) throws IOException {
    IndexMerge merge = new IndexMerge(fresh, present);
    Map<String, BakedIndex> indexes = merge.with(earlier.values());
    List<BakedIndex> kept = new ArrayList<>(indexes.values());
    for (BakedIndex index : indexes.values()) {
      writeText(BakedIndex.resource(index.target(), namespace), IndexText.print(index));
    }
    for (String target : namesIn(BakedIndex.INDEXES)) {
      if (!indexes.containsKey(target)) {
        delete(BakedIndex.resource(target, namespace));
      }
    }
    // An earlier release's file serves as the marker for as long as it alone has some target.
    List<BakedIndex> older = indexesIn(BakedIndex.marker(namespace));
    if (older.stream().anyMatch(merge::stillNeeds)) {
      kept.addAll(older);
    } else {
      replaceMarker(!indexes.isEmpty());
    }
    deleteLibrariesOutside(kept);
  }

  private void replaceMarker(boolean isBaked) throws IOException {
    for (String target : namesIn(BakedReflection.FORMAT_2_FOLDER)) {
      delete(BakedReflection.format2Resource(target, namespace));
    }
    if (isBaked) {
      writeText(BakedIndex.marker(namespace), IndexText.MARKER);
    } else {
      Files.deleteIfExists(pathOf(BakedIndex.marker(namespace)));
    }
  }

  private void deleteLibrariesOutside(List<BakedIndex> indexes) throws IOException {
    Set<Path> listed = new HashSet<>();
    for (BakedIndex index : indexes) {
      index.libraries().forEach(library -> listed.add(pathOf(library.resource()).getParent()));
    }
    for (String target : namesIn(BakedIndex.LIBRARIES)) {
      String own = BakedIndex.folder(target, namespace);
      for (String name : namesIn(own)) {
        if (!listed.contains(pathOf(own).resolve(name))) {
          Folders.deleteTree(pathOf(own).resolve(name));
        }
      }
      if (namesIn(own).isEmpty()) {
        delete(own);
      }
    }
  }

  /** A file or an empty folder, and its parent if that leaves it empty. */
  private void delete(String resource) {
    if (pathOf(resource).toFile().delete()) {
      pathOf(resource).toFile().getParentFile().delete();
    }
  }

  /** An unchanged file keeps its time, for tools that watch it. */
  private void writeText(String resource, String text) throws IOException {
    if (!text.equals(readText(resource))) {
      AtomicFiles.write(pathOf(resource), text.getBytes(StandardCharsets.UTF_8));
    }
  }

  private @Nullable String readText(String resource) throws IOException {
    return Files.isRegularFile(pathOf(resource))
        ? new String(Files.readAllBytes(pathOf(resource)), StandardCharsets.UTF_8)
        : null;
  }

  private boolean isIntact(BakedIndex.File library) {
    return intact.get(
        library,
        () -> Files.isRegularFile(pathOf(library.resource())) && library.matches(read(library)));
  }

  private List<BakedIndex> indexesIn(String resource) throws IOException {
    String text = readText(resource);
    try {
      return text == null ? List.of() : IndexText.parse(text, resource);
    } catch (ExceptionInfo unreadable) {
      return List.of();
    }
  }

  private List<String> namesIn(String folder) throws IOException {
    if (!Files.isDirectory(pathOf(folder))) {
      return List.of();
    }
    try (Stream<Path> children = Files.list(pathOf(folder))) {
      return children.map(path -> path.getFileName().toString()).toList();
    }
  }
}
