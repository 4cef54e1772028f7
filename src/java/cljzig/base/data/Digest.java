package cljzig.base.data;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** SHA-256 over a sequence of parts. Baked indexes hold these, so the method must never change. */
public final class Digest {
  private static final int KEY_BYTES = 8;

  private final MessageDigest sha256;

  public Digest() {
    try {
      sha256 = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }

  /** Of source text, whatever line endings a checkout gave it. */
  public static String ofText(String text) {
    return new Digest().add(text.replace("\r\n", "\n")).key();
  }

  public static String ofBytes(byte[] bytes) {
    return new Digest().add(bytes).key();
  }

  public Digest add(String part) {
    return add(part.getBytes(StandardCharsets.UTF_8));
  }

  /** The length goes first, so that no two sequences of parts run together alike. */
  public Digest add(byte[] part) {
    sha256.update(ByteBuffer.allocate(Integer.BYTES).putInt(part.length).array());
    sha256.update(part);
    return this;
  }

  /** Sixteen hexadecimal digits. */
  public String key() {
    return HexFormat.of().formatHex(sha256.digest(), 0, KEY_BYTES);
  }
}
