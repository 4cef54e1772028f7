package cljzig.building.external;

import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;

/** Tells whether the files that a compiler says it has read are still the same. */
public final class FilesRead {
  private FilesRead() {}

  /** By path, in the given order. A file that is gone has an empty digest. */
  public static Map<String, String> digests(Collection<String> paths) {
    Map<String, String> digests = new LinkedHashMap<>();
    paths.forEach(path -> digests.put(path, FileSummary.of(Path.of(path)).digest()));
    return digests;
  }

  public static boolean haveChanged(Map<String, String> digests) {
    return !digests(digests.keySet()).equals(digests);
  }
}
