package cljzig.building.toolchain;

import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.base.host.Settings;
import clojure.lang.ExceptionInfo;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Objects;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Unpacks {@code .tar.xz}, {@code .tgz}, {@code .zip} and {@code .whl}. */
final class Archives {
  enum Kind {
    FOLDER,
    FILE,
    PROGRAM,
    LINK
  }

  /** Is given each entry of an archive in turn. */
  interface Visitor {
    void visit(String name, Kind kind, InputStream content) throws IOException;
  }

  private Archives() {}

  /** An application may have excluded the libraries that read a tar. Asked before a download. */
  static void requireReaderFor(String fileName) {
    try {
      if (!isZip(fileName)) {
        Class.forName("org.apache.commons.compress.archivers.tar.TarArchiveInputStream");
        Class.forName("org.tukaani.xz.XZInputStream");
      }
    } catch (ClassNotFoundException | LinkageError _) {
      throw Failure.of(
              "zig-extract-failed",
              "Unpacking Zig's archive needs org.apache.commons/commons-compress and"
                  + " org.tukaani/xz, which are not on the classpath. Add them, or set "
                  + Settings.describe("install")
                  + " to \"pip\".")
          .build();
    }
  }

  /** Unpacks what is inside the archive's top folder into {@code folder}. */
  static void unpack(Path archive, Path folder) {
    unpack(archive, "", folder);
  }

  /** The same, for only those entries whose names start with {@code prefix}. */
  static void unpack(Path archive, String prefix, Path folder) {
    Notices.say("Unpacking " + archive.getFileName() + ".");
    Visitor writer =
        (name, kind, content) -> {
          if (Thread.currentThread().isInterrupted()) {
            throw new InterruptedIOException();
          }
          if (name.startsWith(prefix)) {
            write(kind, content, destination(name, kind, folder));
          }
        };
    try {
      if (isZip(archive.toString())) {
        readZip(archive, writer);
      } else {
        Tars.read(archive, writer);
      }
    } catch (IOException | InvalidPathException e) {
      throw Failure.of("zig-extract-failed", "Could not unpack " + archive.getFileName() + ": " + e)
          .with("clj-zig/stderr", e.toString())
          .explaining(e)
          .build();
    }
  }

  private static boolean isZip(String fileName) {
    return fileName.endsWith(".zip") || fileName.endsWith(".whl");
  }

  private static void readZip(Path archive, Visitor visitor) throws IOException {
    try (ZipFile zip = new ZipFile(archive.toFile())) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        try (InputStream content = zip.getInputStream(entry)) {
          visitor.visit(entry.getName(), entry.isDirectory() ? Kind.FOLDER : Kind.FILE, content);
        }
      }
    }
  }

  private static Path destination(String name, Kind kind, Path folder) {
    if (kind == Kind.LINK) {
      // Later entries could be written through it, to anywhere.
      throw refusal(name, "is a link");
    }
    Path path = Path.of(name).normalize();
    if (path.getRoot() != null || path.startsWith("..")) {
      throw refusal(name, "leaves the folder");
    }
    int depth = path.getNameCount();
    if (depth == 1 && kind != Kind.FOLDER) {
      throw refusal(name, "is outside the top folder");
    }
    return depth == 1 ? folder : folder.resolve(path.subpath(1, depth));
  }

  private static void write(Kind kind, InputStream content, Path file) throws IOException {
    if (kind == Kind.FOLDER) {
      Files.createDirectories(file);
      return;
    }
    Path parent = Objects.requireNonNull(file.getParent());
    if (!Files.isDirectory(parent)) {
      Files.createDirectories(parent);
    }
    Files.copy(content, file);
    if (kind == Kind.PROGRAM && !file.toFile().setExecutable(true)) {
      throw new IOException("could not make " + file + " executable");
    }
  }

  private static ExceptionInfo refusal(String name, String reason) {
    return Failure.of("zig-extract-failed", "The archive's entry " + name + " " + reason + ".")
        .with("clj-zig/entry", name)
        .build();
  }
}
