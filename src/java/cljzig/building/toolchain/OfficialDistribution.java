package cljzig.building.toolchain;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;

/** An archive of the Zig project's own, which holds everything in one top folder. */
record OfficialDistribution(URI archive, String sha256) implements Distribution {
  @Override
  public String name() {
    return archive.toString();
  }

  @Override
  public void fetch(Path scratch, Path home) throws IOException {
    Archives.requireReaderFor(fileName());
    Archives.unpack(download(scratch, MinimumSpeed.BEARABLE), home);
  }

  String fileName() {
    String path = archive.getPath();
    return path.substring(path.lastIndexOf('/') + 1);
  }

  /** Returns the file, whose digest is the pinned one. */
  Path download(Path folder, MinimumSpeed speed) throws IOException {
    Path file = folder.resolve(fileName());
    Downloads.toFile(archive, file, speed);
    Checksums.requireSha256(file, sha256);
    return file;
  }
}
