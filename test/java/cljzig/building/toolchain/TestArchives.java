package cljzig.building.toolchain;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

/**
 * Makes small archives from names and texts. In a tar, a text that starts with {@code #!} is
 * executable, and one that starts with {@code ->} is a symbolic link.
 */
final class TestArchives {
  private TestArchives() {}

  static byte[] tarXz(Map<String, String> files) throws IOException {
    var bytes = new ByteArrayOutputStream();
    writeTar(files, new XZOutputStream(bytes, new LZMA2Options(0)));
    return bytes.toByteArray();
  }

  static byte[] tgz(Map<String, String> files) throws IOException {
    var bytes = new ByteArrayOutputStream();
    writeTar(files, new GZIPOutputStream(bytes));
    return bytes.toByteArray();
  }

  static byte[] zip(Map<String, String> files) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var zip = new ZipOutputStream(bytes)) {
      for (var file : files.entrySet()) {
        zip.putNextEntry(new ZipEntry(file.getKey()));
        zip.write(file.getValue().getBytes(UTF_8));
      }
    }
    return bytes.toByteArray();
  }

  static String sha256(byte[] archive) throws NoSuchAlgorithmException {
    return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(archive));
  }

  static String integrity(byte[] archive) throws NoSuchAlgorithmException {
    byte[] digest = MessageDigest.getInstance("SHA-512").digest(archive);
    return "sha512-" + Base64.getEncoder().encodeToString(digest);
  }

  private static void writeTar(Map<String, String> files, OutputStream out) throws IOException {
    try (var tar = new TarArchiveOutputStream(out)) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_GNU);
      for (var file : files.entrySet()) {
        String text = file.getValue();
        if (text.startsWith("->")) {
          var link = new TarArchiveEntry(file.getKey(), TarConstants.LF_SYMLINK);
          link.setLinkName(text.substring(2));
          tar.putArchiveEntry(link);
        } else {
          var entry = new TarArchiveEntry(file.getKey(), /* preserveAbsolutePath= */ true);
          byte[] content = text.getBytes(UTF_8);
          entry.setSize(content.length);
          entry.setMode(text.startsWith("#!") ? 0755 : 0644);
          tar.putArchiveEntry(entry);
          tar.write(content);
        }
        tar.closeArchiveEntry();
      }
    }
  }
}
