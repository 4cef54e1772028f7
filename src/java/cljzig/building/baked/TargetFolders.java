package cljzig.building.baked;

import java.io.File;
import java.io.IOException;
import java.net.JarURLConnection;
import java.net.URISyntaxException;
import java.net.URL;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.jar.JarEntry;

/** Lists the targets that have indexes, which a class loader cannot do. */
final class TargetFolders {
  private TargetFolders() {}

  /** The names in the folders that hold those markers. */
  static SortedSet<String> beside(List<URL> markers) {
    SortedSet<String> names = new TreeSet<>();
    for (URL marker : markers) {
      try {
        names.addAll(beside(marker));
      } catch (IOException | URISyntaxException _) {
        // The names serve only to word a message.
      }
    }
    names.removeIf(name -> name.endsWith(".edn"));
    return names;
  }

  private static List<String> beside(URL marker) throws IOException, URISyntaxException {
    if (marker.openConnection() instanceof JarURLConnection jar) {
      String folder = BakedIndex.INDEXES + "/";
      return jar.getJarFile().stream()
          .map(JarEntry::getName)
          .filter(name -> name.contains(folder) && !name.endsWith("/"))
          .map(name -> name.substring(name.indexOf(folder) + folder.length()).split("/", -1)[0])
          .toList();
    }
    String[] names =
        marker.getProtocol().equals("file")
            ? new File(marker.toURI()).getParentFile().list()
            : null;
    return names == null ? List.of() : List.of(names);
  }
}
