package cljzig.artifact;

import cljzig.contract.Failure;
import cljzig.toolchain.Folders;
import clojure.lang.ExceptionInfo;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/**
 * Libraries on disk, by key. Any number of threads and processes may share it, and any of them may
 * die or delete it at any moment: a file appears whole, by a rename, and its name holds its length
 * and checksum, which are checked before each load.
 */
public final class Cache {
  static final String LIBRARIES = "libraries";
  static final String WORK = "work";
  private static final String SOURCE = "source.zig";
  private static final int ATTEMPTS = 5;

  /** One folder of the cache. */
  public record Entry(String name, String key, String extension) {
    String folder() {
      return FileNames.readable(name) + "-" + key;
    }

    String fileFor(byte[] library) {
      CRC32 checksum = new CRC32();
      checksum.update(library);
      return "lib"
          + FileNames.readable(name)
          + "-"
          + library.length
          + "-"
          + Long.toHexString(checksum.getValue())
          + "."
          + extension;
    }
  }

  private final List<Path> roots = CacheRoots.candidates();
  private @Nullable Path writable;

  /** Deletes the libraries, or all of {@code folder}. Returns whether there was anything. */
  public static boolean clean(@Nullable Path folder) throws IOException {
    if (folder != null) {
      return Folders.deleteTree(folder);
    }
    List<Path> roots = CacheRoots.candidates();
    Path used =
        Files.exists(roots.getFirst().resolve(LIBRARIES))
            ? roots.getFirst()
            : CacheRoots.writable(roots);
    return Folders.deleteTree(used.resolve(LIBRARIES));
  }

  /** The entry's library, if it is there and intact. */
  public @Nullable Path find(Entry entry) {
    Path found = find(entry, roots.getFirst());
    return found != null || writable().equals(roots.getFirst()) ? found : find(entry, writable());
  }

  /** Where the source of a library is kept. */
  public static Path sourceOf(Path library) {
    return library.resolveSibling(SOURCE);
  }

  /** Runs {@code build} while no other thread or process builds that entry. */
  public <T> T exclusively(Entry entry, Supplier<T> build) {
    return BuildLocks.holding(writable().resolve(WORK), entry.key(), build);
  }

  /** Stores a library in place of any other in the entry, and returns its path. */
  public Path publish(Entry entry, byte[] library) {
    Path path = write(entry, entry.fileFor(library), library);
    for (File other : libraries(entry, writable())) {
      if (!other.toPath().equals(path)) {
        other.delete();
      }
    }
    return path;
  }

  /** Stores the generated source, for the user to read, and returns its path. */
  public Path publishSource(Entry entry, String source) {
    return write(entry, SOURCE, source.getBytes(StandardCharsets.UTF_8));
  }

  Path newWorkFolder() {
    try {
      return Files.createTempDirectory(Folders.createPrivate(writable().resolve(WORK)), "build");
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  ExceptionInfo unwritable(IOException cause) {
    return Failure.of(
            "cache-unusable",
            "Cannot write to the cache in "
                + writable()
                + " ("
                + CacheRoots.reason(cause)
                + "). "
                + CacheRoots.advice())
        .causedBy(cause)
        .build();
  }

  private Path writable() {
    if (writable == null) {
      writable = CacheRoots.writable(roots);
    }
    return writable;
  }

  private static @Nullable Path find(Entry entry, Path root) {
    for (File file : libraries(entry, root)) {
      try {
        // Not executable means a noexec mount, where loading would fail.
        if (file.canExecute()
            && file.getName().equals(entry.fileFor(Files.readAllBytes(file.toPath())))) {
          Folders.createPrivate(root.resolve(LIBRARIES));
          file.getParentFile().setLastModified(System.currentTimeMillis());
          return file.toPath();
        }
      } catch (IOException _) {
        // Deleted meanwhile, unreadable, or another user's: as good as absent.
      }
    }
    return null;
  }

  private static List<File> libraries(Entry entry, Path root) {
    File[] files = root.resolve(LIBRARIES).resolve(entry.folder()).toFile().listFiles();
    List<File> libraries = new ArrayList<>();
    for (File file : files == null ? new File[0] : files) {
      if (file.getName().endsWith("." + entry.extension())) {
        libraries.add(file);
      }
    }
    return libraries;
  }

  private Path write(Entry entry, String name, byte[] content) {
    for (int attempt = 1; ; attempt++) {
      try {
        Path folder =
            Folders.createPrivate(
                Folders.createPrivate(writable().resolve(LIBRARIES)).resolve(entry.folder()));
        AtomicFiles.write(folder.resolve(name), content, !name.equals(SOURCE));
        Eviction.afterWriting(writable(), folder, content.length);
        return folder.resolve(name);
      } catch (IOException e) {
        // A folder that vanishes was cleaned away under us.
        if (!(e instanceof NoSuchFileException) || attempt == ATTEMPTS) {
          throw unwritable(e);
        }
      }
    }
  }
}
