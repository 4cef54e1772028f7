package cljzig.building.toolchain;

import java.io.IOException;
import java.nio.file.Path;

/** A place to get Zig from. */
interface Distribution {
  /** What to call it in a message. */
  String name();

  /**
   * Fills {@code home} with the executable and its {@code lib} folder. Nothing is unpacked before
   * its digest is checked.
   *
   * @param scratch an empty folder for downloads, which the caller deletes
   * @throws IOException if the download fails; other faults are coded failures
   */
  void fetch(Path scratch, Path home) throws IOException;
}
