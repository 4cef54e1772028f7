package cljzig.building.toolchain;

import cljzig.base.host.Notices;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * The official archive from a community mirror, as Zig's site asks of tools, or failing all of them
 * from the site. The pinned digest makes any mirror safe.
 *
 * @param list names the mirrors
 * @param known the mirrors to try if the list cannot be had, as when the site is down
 * @param speed under which a mirror is passed over
 */
record MirroredDistribution(
    URI list, List<URI> known, MinimumSpeed speed, OfficialDistribution site)
    implements Distribution {
  /** Mirrors ask to be told which tool is calling. */
  private static final String QUERY = "?source=clj-zig";

  @Override
  public String name() {
    return site.name() + " or a mirror of it";
  }

  @Override
  public void fetch(Path scratch, Path home) throws IOException {
    Archives.requireReaderFor(site.fileName());
    Archives.unpack(download(scratch), home);
  }

  private Path download(Path scratch) throws IOException {
    for (URI mirror : mirrors()) {
      try {
        Notices.say("Trying the mirror " + mirror + ".");
        return new OfficialDistribution(mirror.resolve(site.fileName() + QUERY), site.sha256())
            .download(scratch, speed);
      } catch (IOException | RuntimeException e) {
        // A wrong digest, or a redirect that makes no sense, rules out only this mirror.
        passOver(mirror, e);
      }
    }
    return site.download(scratch, MinimumSpeed.BEARABLE);
  }

  private List<URI> mirrors() throws IOException {
    List<URI> mirrors = new ArrayList<>();
    try {
      mirrors.addAll(Mirrors.listedAt(list, speed));
    } catch (IOException e) {
      passOver(list, e);
    }
    if (mirrors.isEmpty()) {
      mirrors.addAll(known);
    }
    // A random order spreads the load.
    Collections.shuffle(mirrors);
    return mirrors;
  }

  private static void passOver(URI address, Exception reason) throws InterruptedIOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException();
    }
    Notices.say("Passing over " + address + " (" + reason.getMessage() + ").");
  }
}
