package cljzig.building.cache;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import clojure.lang.ExceptionInfo;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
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
  private static final String NOTES = "notes.txt";

  /** Lies in a work folder from the start, so a folder that was made again has none. */
  private static final String WITNESS = "witness";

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
      boolean found = Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS);
      if (found) {
        Trash.discard(folder.resolve(WORK));
        Trash.discard(folder.resolve(LIBRARIES));
      }
      return Trash.delete(folder) || found;
    }
    // The preferred one goes first: it may be out of use only because its disk is full.
    List<Path> roots = CacheRoots.candidates();
    Path preferred = roots.getFirst().resolve(LIBRARIES);
    boolean found = Files.isWritable(preferred) && Trash.discard(preferred);
    Path used = CacheRoots.writable(roots).resolve(LIBRARIES);
    return (!used.equals(preferred) && Trash.discard(used)) || found;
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

  /** Stores what is known about an entry. It goes in before the library. */
  public void publishNotes(Entry entry, String notes) {
    write(entry, NOTES, notes.getBytes(StandardCharsets.UTF_8));
  }

  public @Nullable String findNotes(Entry entry) {
    for (Path root : roots) {
      try {
        return Files.readString(root.resolve(LIBRARIES).resolve(entry.folder()).resolve(NOTES));
      } catch (IOException _) {
        // Then they are in the next root, or the entry is as good as absent.
      }
    }
    return null;
  }

  /** Whether there is an entry of that name, under any key. */
  public boolean hasAny(String name) {
    String prefix = FileNames.readable(name) + "-";
    for (Path root : roots) {
      String[] folders = root.resolve(LIBRARIES).toFile().list();
      for (String folder : folders == null ? new String[0] : folders) {
        if (folder.startsWith(prefix) && folder.indexOf('-', prefix.length()) < 0) {
          return true;
        }
      }
    }
    return false;
  }

  /** Stores a file in the entry under exactly that name, and returns its path. */
  public Path publishAs(Entry entry, String name, byte[] content) {
    return write(entry, name, content);
  }

  public Path newWorkFolder() {
    try {
      return Retry.whileCleaned(
          () -> {
            Path work = Folders.createPrivate(writable().resolve(WORK));
            Path folder = Files.createTempDirectory(work, "build");
            Files.createFile(folder.resolve(WITNESS));
            return folder;
          });
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  /** Whether a folder from {@link #newWorkFolder} has been deleted since, even if it is back. */
  public static boolean wasCleaned(Path workFolder) {
    return !Files.exists(workFolder.resolve(WITNESS));
  }

  public ExceptionInfo unwritable(IOException cause) {
    return Failure.of(
            "cache-unusable",
            "Cannot write to the cache in "
                + writable()
                + " ("
                + CacheRoots.reason(cause)
                + "). "
                + CacheRoots.advice())
        .explaining(cause)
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
          // Both refuse a folder in which another user could have planted the file.
          Folders.createPrivate(root.resolve(LIBRARIES));
          Folders.createPrivate(file.getParentFile().toPath());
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
    Path libraries = writable().resolve(LIBRARIES);
    Path folder = libraries.resolve(entry.folder());
    Path file = folder.resolve(name);
    try {
      Retry.whileCleaned(
          () -> {
            Folders.createPrivate(libraries);
            Folders.createPrivate(folder);
            AtomicFiles.write(file, content, name.endsWith("." + entry.extension()));
            return file;
          });
    } catch (IOException e) {
      throw unwritable(e);
    }
    Eviction.afterWriting(writable(), folder, content.length);
    return file;
  }
}
