package cljzig.building.toolchain;

import cljzig.base.data.Failure;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;

/** Checks a download against its pinned digest, in the notation that its publisher uses. */
final class Checksums {
  private Checksums() {}

  static void requireSha256(Path file, String expected) throws IOException {
    require(file, expected, HexFormat.of().formatHex(digest("SHA-256", file)));
  }

  static void requireIntegrity(Path file, String expected) throws IOException {
    require(
        file, expected, "sha512-" + Base64.getEncoder().encodeToString(digest("SHA-512", file)));
  }

  private static void require(Path file, String expected, String actual) {
    if (!expected.equals(actual)) {
      throw Failure.of(
              "zig-checksum-mismatch",
              "Discarded %s: its digest is %s, not %s."
                  .formatted(file.getFileName(), actual, expected))
          .with("clj-zig/expected", expected)
          .with("clj-zig/actual", actual)
          .build();
    }
  }

  private static byte[] digest(String algorithm, Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      MessageDigest digest = MessageDigest.getInstance(algorithm);
      new DigestInputStream(in, digest).transferTo(OutputStream.nullOutputStream());
      return digest.digest();
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("Every JDK has " + algorithm, e);
    }
  }
}
