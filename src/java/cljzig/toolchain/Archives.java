package cljzig.toolchain;

import cljzig.contract.Failure;
import clojure.lang.ExceptionInfo;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.ArchiveEntry;
import org.apache.commons.compress.archivers.ArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.zip.ZipArchiveInputStream;
import org.tukaani.xz.XZInputStream;

/** Unpacks {@code .tar.xz}, {@code .tgz} and {@code .zip}. Only this class needs the libraries. */
final class Archives {
  private static final int BUFFER_SIZE = 1 << 16;
  private static final int OWNER_MAY_EXECUTE = 0100;

  private Archives() {}

  /** Unpacks what is inside the archive's top folder into {@code folder}. */
  static void unpack(Path archive, Path folder) {
    Notices.say("Unpacking " + archive.getFileName() + ".");
    try (InputStream bytes = new BufferedInputStream(Files.newInputStream(archive), BUFFER_SIZE);
        ArchiveInputStream<?> entries = open(archive.toString(), bytes)) {
      for (ArchiveEntry entry = entries.getNextEntry();
          entry != null;
          entry = entries.getNextEntry()) {
        if (Thread.currentThread().isInterrupted()) {
          throw new InterruptedIOException();
        }
        write(entry, entries, destination(entry, folder));
      }
    } catch (IOException | InvalidPathException e) {
      throw Failure.of("zig-extract-failed", "Could not unpack " + archive.getFileName() + ": " + e)
          .with("clj-zig/stderr", e.toString())
          .explaining(e)
          .build();
    }
  }

  private static ArchiveInputStream<?> open(String name, InputStream bytes) throws IOException {
    if (name.endsWith(".zip")) {
      return new ZipArchiveInputStream(bytes);
    }
    return new TarArchiveInputStream(
        name.endsWith(".xz") ? new XZInputStream(bytes) : new GZIPInputStream(bytes, BUFFER_SIZE),
        "UTF-8");
  }

  private static Path destination(ArchiveEntry entry, Path folder) {
    if (entry instanceof TarArchiveEntry tar && (tar.isSymbolicLink() || tar.isLink())) {
      // Later entries could be written through it, to anywhere.
      throw refusal(entry, "is a link");
    }
    Path path = Path.of(entry.getName()).normalize();
    if (path.getRoot() != null || path.startsWith("..")) {
      throw refusal(entry, "leaves the folder");
    }
    int depth = path.getNameCount();
    if (depth == 1 && !entry.isDirectory()) {
      throw refusal(entry, "is outside the top folder");
    }
    return depth == 1 ? folder : folder.resolve(path.subpath(1, depth));
  }

  private static void write(ArchiveEntry entry, InputStream content, Path file) throws IOException {
    if (entry.isDirectory()) {
      Files.createDirectories(file);
      return;
    }
    Path parent = Objects.requireNonNull(file.getParent());
    if (!Files.isDirectory(parent)) {
      Files.createDirectories(parent);
    }
    Files.copy(content, file);
    if (entry instanceof TarArchiveEntry tar
        && (tar.getMode() & OWNER_MAY_EXECUTE) != 0
        && !file.toFile().setExecutable(true)) {
      throw new IOException("could not make " + file + " executable");
    }
  }

  private static ExceptionInfo refusal(ArchiveEntry entry, String reason) {
    return Failure.of(
            "zig-extract-failed", "The archive's entry " + entry.getName() + " " + reason + ".")
        .with("clj-zig/entry", entry.getName())
        .build();
  }
}
