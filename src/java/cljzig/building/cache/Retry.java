package cljzig.building.cache;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;

/** Repeats a step whose folder was cleaned away under it. */
final class Retry {
  private static final int ATTEMPTS = 10;

  /** Creates the folders that it needs. */
  interface Step<T> {
    T run() throws IOException;
  }

  private Retry() {}

  static <T> T whileCleaned(Step<T> step) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try {
        return step.run();
      } catch (NoSuchFileException | FileAlreadyExistsException e) {
        // The second is how createDirectories reports a folder that came and went.
        if (attempt == ATTEMPTS) {
          throw e;
        }
      }
    }
  }
}
