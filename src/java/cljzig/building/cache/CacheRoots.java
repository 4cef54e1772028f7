package cljzig.building.cache;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.base.host.Notices;
import cljzig.base.host.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.ConcurrentHashMap;

/** Where the cache is: in the chosen folder, or among the temporary files if that will not do. */
final class CacheRoots {
  static final String SETTING = "cache-dir";

  private static final Set<String> REPORTED = ConcurrentHashMap.newKeySet();

  private CacheRoots() {}

  /** The preferred one first. */
  static List<Path> candidates() {
    String chosen = Settings.get(SETTING);
    Path preferred = chosen == null ? Folders.userCache() : chosen(chosen);
    return preferred.equals(Folders.temporary())
        ? List.of(preferred)
        : List.of(preferred, Folders.temporary());
  }

  /** The first candidate that can be written to, and from which code may be loaded. */
  static Path writable(List<Path> candidates) {
    StringJoiner reasons = new StringJoiner("; ");
    for (Path root : candidates) {
      try {
        Retry.whileCleaned(() -> probe(root));
        if (reasons.length() > 0 && REPORTED.add(candidates.getFirst().toString())) {
          Notices.say("Using " + root + " as the cache, because " + reasons + ". " + advice());
        }
        return root;
      } catch (IOException e) {
        reasons.add(root + " cannot be used (" + reason(e) + ")");
      }
    }
    throw Failure.of(
            "cache-unusable", "There is nowhere to keep libraries: " + reasons + ". " + advice())
        .build();
  }

  static String advice() {
    return "Set "
        + Settings.describe(SETTING)
        + " to a writable folder that has free space and is not mounted noexec.";
  }

  static String reason(IOException e) {
    return e.getClass().getSimpleName() + ": " + e.getMessage();
  }

  private static Path chosen(String text) {
    Path folder = Folders.spelled(text);
    if (folder != null) {
      return folder.toAbsolutePath().normalize();
    }
    if (REPORTED.add(text)) {
      Notices.say(
          "Using "
              + Folders.temporary()
              + " as the cache, because this JVM cannot spell "
              + text
              + ". Set LANG to a UTF-8 locale.");
    }
    return Folders.temporary();
  }

  /** Returns {@code root}, or throws the reason that it will not do. */
  private static Path probe(Path root) throws IOException {
    Path libraries = root.resolve(Cache.LIBRARIES);
    if (Files.exists(libraries)) {
      Folders.createPrivate(libraries);
    }
    Path probe =
        Files.createTempFile(Folders.createPrivate(root.resolve(Cache.WORK)), "probe", null);
    try {
      if (probe.toFile().setExecutable(true) && !Files.isExecutable(probe) && Files.exists(probe)) {
        throw new IOException("it is mounted noexec");
      }
      return root;
    } finally {
      Files.deleteIfExists(probe);
    }
  }
}
