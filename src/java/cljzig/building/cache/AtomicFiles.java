package cljzig.building.cache;

import cljzig.base.host.Renames;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;

/** Writes a file by a rename: no reader sees half of it, and a loaded library there is unharmed. */
public final class AtomicFiles {
  private AtomicFiles() {}

  public static void write(Path file, byte[] content) throws IOException {
    Files.createDirectories(file.toAbsolutePath().getParent());
    write(file, content, false);
  }

  /** Into a folder that exists. */
  static void write(Path file, byte[] content, boolean executable) throws IOException {
    Path partial =
        file.resolveSibling(Long.toHexString(ThreadLocalRandom.current().nextLong()) + ".partial");
    try {
      Files.write(partial, content);
      partial.toFile().setExecutable(executable);
      // Windows cannot replace a library that another JVM has just written and loaded.
      Renames.moveUnless(() -> holds(file, content, executable), partial, file);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  private static boolean holds(Path file, byte[] content, boolean executable) {
    try {
      return file.toFile().length() == content.length
          && (!executable || Files.isExecutable(file))
          && Arrays.equals(Files.readAllBytes(file), content);
    } catch (IOException _) {
      return false;
    }
  }
}
