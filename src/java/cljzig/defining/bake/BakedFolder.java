package cljzig.defining.bake;

import cljzig.base.data.Digest;
import cljzig.base.host.Folders;
import cljzig.building.baked.BakedIndex;
import cljzig.building.baked.BakedReflection;
import cljzig.building.baked.IndexText;
import cljzig.building.cache.AtomicFiles;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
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

  /**
   * Writes the notes of each target, by its id. Those of any other target stay while they are of
   * the same source, and so do the imported functions that only such a target has.
   *
   * @return those functions, beside the {@code present} ones
   */
  List<BakedIndex.Function> replaceNotes(
      Map<String, List<BakedReflection>> notes, List<BakedIndex.Function> present)
      throws IOException {
    List<BakedReflection> current = notes.values().stream().flatMap(List::stream).toList();
    Set<String> targets = new TreeSet<>(notes.keySet());
    children(pathOf(BakedReflection.FOLDER))
        .forEach(path -> targets.add(path.getFileName().toString()));
    Set<String> kept = new HashSet<>();
    for (String target : targets) {
      Path file = pathOf(BakedReflection.resource(target, namespace));
      List<BakedReflection> own =
          notes.containsKey(target) ? notes.get(target) : stillGood(file, current);
      if (own.isEmpty()) {
        Files.deleteIfExists(file);
      } else if (!notes.containsKey(target)) {
        kept.add(target);
      } else if (!Files.exists(file) || !BakedReflection.print(own).equals(read(file))) {
        AtomicFiles.write(file, BakedReflection.print(own).getBytes(StandardCharsets.UTF_8));
      }
    }
    List<BakedIndex.Function> others = new ArrayList<>();
    for (BakedIndex.Function old : earlier) {
      SortedMap<String, BakedIndex.Export> exports = new TreeMap<>(exportsStillGoodFor(old));
      exports.keySet().retainAll(kept);
      if (!exports.isEmpty()
          && present.stream().noneMatch(old::isSameSourceAs)
          && current.stream().anyMatch(note -> note.isSourceOf(old))) {
        others.add(new BakedIndex.Function(old.name(), old.contract(), old.inputs(), exports));
      }
    }
    return others;
  }

  /** All of a file's notes if each is of a present source, and otherwise none. */
  private static List<BakedReflection> stillGood(Path file, List<BakedReflection> current)
      throws IOException {
    try {
      List<BakedReflection> old =
          Files.exists(file) ? BakedReflection.parse(read(file)) : List.of();
      return old.stream().allMatch(note -> current.stream().anyMatch(note::isSameSourceAs))
          ? old
          : List.of();
    } catch (RuntimeException unreadable) {
      return List.of();
    }
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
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
          ? IndexText.parse(read(file), file.toString()).functions()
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
