package cljzig.building.cache;

import cljzig.base.host.Folders;
import cljzig.base.host.Settings;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Keeps the cache under its size bound, by deleting the entries that were used longest ago. */
final class Eviction {
  private static final long DEFAULT_MEGABYTES = 512;
  private static final Duration ABANDONED = Duration.ofDays(1);

  /** Each root's size when it was last measured, and what this JVM has written there since. */
  private static final Map<Path, Long> ESTIMATES = new HashMap<>();

  private record Measured(File folder, long bytes, long used) {}

  private Eviction() {}

  /** Measures the cache on a JVM's first write, and after that only when it may have filled. */
  static synchronized void afterWriting(Path root, Path entry, long bytes) {
    long bound =
        Math.min(Settings.positive("cache-max-mb", DEFAULT_MEGABYTES), Integer.MAX_VALUE) << 20;
    long estimate = ESTIMATES.getOrDefault(root, bound) + bytes;
    ESTIMATES.put(root, estimate < bound ? estimate : sweep(root, entry, bound));
  }

  private static long sweep(Path root, Path spared, long bound) {
    long cutoff = System.currentTimeMillis() - ABANDONED.toMillis();
    for (File leftover : children(root.resolve(Cache.WORK).toFile())) {
      if (!leftover.getName().endsWith(".lock") && leftover.lastModified() < cutoff) {
        delete(leftover);
      }
    }
    for (File leftover : children(root.toFile())) {
      if (Trash.holds(leftover.getName())) {
        delete(leftover);
      }
    }
    List<Measured> entries =
        children(root.resolve(Cache.LIBRARIES).toFile()).stream()
            .map(folder -> new Measured(folder, size(folder), folder.lastModified()))
            .sorted(Comparator.comparingLong(Measured::used))
            .toList();
    long total = entries.stream().mapToLong(Measured::bytes).sum();
    // Some way under the bound, so that the next write does not sweep again.
    long goal = total > bound ? bound / 8 * 7 : bound;
    for (Measured entry : entries) {
      if (total > goal && !entry.folder().toPath().equals(spared)) {
        delete(entry.folder());
        total -= entry.bytes();
      }
    }
    return total;
  }

  private static long size(File file) {
    return Files.isDirectory(file.toPath(), LinkOption.NOFOLLOW_LINKS)
        ? children(file).stream().mapToLong(Eviction::size).sum()
        : file.length();
  }

  private static List<File> children(File folder) {
    File[] files = folder.listFiles();
    return files == null ? List.of() : Arrays.asList(files);
  }

  private static void delete(File file) {
    try {
      Folders.deleteTree(file.toPath());
    } catch (IOException _) {
      // Windows keeps a library that is loaded. A later sweep will get it.
    }
  }
}
