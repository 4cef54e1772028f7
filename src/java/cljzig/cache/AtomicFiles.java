package cljzig.cache;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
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
      Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }
}
