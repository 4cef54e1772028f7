package cljzig.building.toolchain;

import cljzig.building.toolchain.Archives.Kind;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.tukaani.xz.XZInputStream;

/** Reads {@code .tar.xz} and {@code .tgz}. Only this class needs the archive libraries. */
final class Tars {
  private static final int BUFFER_SIZE = 1 << 16;
  private static final int OWNER_MAY_EXECUTE = 0100;

  private Tars() {}

  static void read(Path archive, Archives.Visitor visitor) throws IOException {
    try (InputStream bytes = new BufferedInputStream(Files.newInputStream(archive), BUFFER_SIZE);
        var entries = new TarArchiveInputStream(expanded(archive, bytes), "UTF-8")) {
      for (var entry = entries.getNextEntry(); entry != null; entry = entries.getNextEntry()) {
        visitor.visit(entry.getName(), kindOf(entry), entries);
      }
    }
  }

  private static InputStream expanded(Path archive, InputStream bytes) throws IOException {
    return archive.toString().endsWith(".xz")
        ? new XZInputStream(bytes)
        : new GZIPInputStream(bytes, BUFFER_SIZE);
  }

  private static Kind kindOf(TarArchiveEntry entry) {
    if (entry.isSymbolicLink() || entry.isLink()) {
      return Kind.LINK;
    }
    if (entry.isDirectory()) {
      return Kind.FOLDER;
    }
    return (entry.getMode() & OWNER_MAY_EXECUTE) != 0 ? Kind.PROGRAM : Kind.FILE;
  }
}
