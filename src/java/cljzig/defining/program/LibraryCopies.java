package cljzig.defining.program;

import cljzig.building.artifact.CachedBuilds;
import cljzig.building.artifact.Library;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;

/** The system loads a file once for a process, so globals of one's own need a file of one's own. */
final class LibraryCopies {
  /** The system's properties are the one table that all class loaders have in common. */
  private static final String LOADERS = "clj-zig.class-loaders";

  /** Which of the JVM's class loaders with clj-zig in them this is, from one. */
  private static final int LOADER = countLoader();

  /** How often each library has been asked for afresh. */
  private static final Map<String, Integer> USES = new ConcurrentHashMap<>();

  private LibraryCopies() {}

  /** A file that no other class loader has loaded, and if {@code afresh}, nor has this one. */
  static Library of(Library library, boolean afresh) {
    int use = afresh ? USES.merge(CachedBuilds.originalOf(library), 1, Integer::sum) : 1;
    return LOADER == 1 && use == 1 ? library : new CachedBuilds().copy(library, LOADER + "." + use);
  }

  private static int countLoader() {
    Properties properties = System.getProperties();
    synchronized (properties) {
      int number = Integer.getInteger(LOADERS, 0) + 1;
      properties.setProperty(LOADERS, String.valueOf(number));
      return number;
    }
  }
}
