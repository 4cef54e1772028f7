package cljzig.building.toolchain;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A list of folders in the form of the {@code PATH} variable. */
record SearchPath(String text) {
  static SearchPath current() {
    String text = System.getenv("PATH");
    return new SearchPath(text == null ? "" : text);
  }

  static boolean isProgram(Path file) {
    return Files.isRegularFile(file) && Files.isExecutable(file);
  }

  /** Every program with that file name, in order. */
  List<Path> find(String fileName) {
    List<Path> found = new ArrayList<>();
    for (String folder : text.split(File.pathSeparator, -1)) {
      try {
        Path file = Path.of(folder, fileName);
        // A relative entry would run whatever the working directory happens to hold.
        if (file.isAbsolute() && isProgram(file)) {
          found.add(file);
        }
      } catch (InvalidPathException notAFolder) {
        // Shells pass over such an entry too.
      }
    }
    return found;
  }
}
