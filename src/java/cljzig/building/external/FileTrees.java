package cljzig.building.external;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;

/** Lists the files below a folder, in an order that is the same on every system. */
final class FileTrees {
  static final int ANY_DEPTH = Integer.MAX_VALUE;

  private FileTrees() {}

  /** Hidden folders, such as Zig's cache, and Zig's output are left out. */
  static List<Path> files(Path folder, int depth, Predicate<String> wantedName) {
    File[] children = depth == 0 ? null : folder.toFile().listFiles();
    List<File> sorted = new ArrayList<>(children == null ? List.of() : List.of(children));
    sorted.sort(Comparator.comparing(File::getName));
    List<Path> found = new ArrayList<>();
    for (File child : sorted) {
      String name = child.getName();
      if (wantedName.test(name) && child.isFile()) {
        found.add(child.toPath());
      } else if (!name.startsWith(".")
          && !name.equals("zig-out")
          && child.isDirectory()
          && !isLinkUpwards(child.toPath())) {
        found.addAll(files(child.toPath(), depth - 1, wantedName));
      }
    }
    return found;
  }

  /** The way from a folder to a file, spelled alike on every system. */
  static String relative(Path folder, Path file) {
    return folder.relativize(file).toString().replace('\\', '/');
  }

  private static boolean isLinkUpwards(Path folder) {
    try {
      return Files.isSymbolicLink(folder)
          && folder.resolveSibling("").toRealPath().startsWith(folder.toRealPath());
    } catch (IOException _) {
      return true;
    }
  }
}
