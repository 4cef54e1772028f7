package cljzig.importz;

import cljzig.defining.importz.Importer;
import clojure.lang.IPersistentMap;
import org.jspecify.annotations.Nullable;

/** What {@code importz} expands to. */
public final class Importing {
  private Importing() {}

  public static IPersistentMap run(IPersistentMap site, @Nullable Object argument) {
    return Importer.run(site, argument);
  }
}
