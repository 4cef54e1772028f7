package cljzig.building.cache;

import cljzig.base.host.Folders;
import cljzig.base.host.Host;
import java.io.File;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.ThreadLocalRandom;

/** Deletes folders that others may be writing to. */
final class Trash {
  private static final String SUFFIX = ".clj-zig-trash";
  private static final int ATTEMPTS = 5;

  private Trash() {}

  /**
   * Renames the folder first, so that a build finds all of its files or none, and what is written
   * next goes to a new folder. Returns whether it was there.
   */
  static boolean discard(Path folder) throws IOException {
    Path aside =
        folder.resolveSibling(Long.toHexString(ThreadLocalRandom.current().nextLong()) + SUFFIX);
    try {
      Files.move(folder, aside, StandardCopyOption.ATOMIC_MOVE);
    } catch (NoSuchFileException _) {
      return false;
    } catch (IOException _) {
      // A mount point, or on Windows a folder with an open file in it.
      return Files.exists(folder) && delete(folder);
    }
    delete(aside);
    return true;
  }

  /** Whether {@link #discard} gave that name, to a folder that it may have left behind. */
  static boolean holds(String name) {
    return name.endsWith(SUFFIX);
  }

  /** Leaves what a running build goes on adding. Returns whether the folder was there. */
  static boolean delete(Path folder) throws IOException {
    for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
      try {
        return Folders.deleteTree(folder) || attempt > 0;
      } catch (DirectoryNotEmptyException _) {
        // A file arrived after its folder was listed.
      } catch (FileSystemException e) {
        if (!Host.isWindows()) {
          throw e;
        }
        deleteAllButLoaded(folder.toFile());
        break;
      }
    }
    return true;
  }

  /** Windows keeps a library for as long as any process has it loaded. */
  private static void deleteAllButLoaded(File file) {
    File[] children = Files.isSymbolicLink(file.toPath()) ? null : file.listFiles();
    for (File child : children == null ? new File[0] : children) {
      deleteAllButLoaded(child);
    }
    file.delete();
  }
}
