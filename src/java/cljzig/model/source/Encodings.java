package cljzig.model.source;

import cljzig.base.data.Failure;
import clojure.lang.ExceptionInfo;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Decodes a Zig file, which is UTF-8 with or without a byte-order mark. */
final class Encodings {
  private Encodings() {}

  static String decode(byte[] bytes, Location file) {
    String wide = wideEncoding(bytes);
    if (wide != null) {
      throw refusal(file, "is in " + wide, wide);
    }
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    boolean invalid = StandardCharsets.UTF_8.newDecoder().decode(in, out, true).isError();
    String text = out.flip().toString();
    if (invalid) {
      long line = 1 + text.chars().filter(c -> c == '\n').count();
      throw refusal(
          file,
          "is not UTF-8: the byte 0x%02X on line %d suggests a code page such as Windows-1252 or ISO-8859-1 (Latin-1)"
              .formatted(bytes[in.position()], line),
          "a legacy code page");
    }
    String unmarked = text.startsWith("\uFEFF") ? text.substring(1) : text;
    // Zig takes CRLF, but not a carriage return alone.
    return unmarked.indexOf('\r') < 0 ? unmarked : unmarked.replaceAll("\r(?!\n)", "\n");
  }

  /** By the byte-order mark, or by the zero bytes beside an ASCII character. */
  private static @Nullable String wideEncoding(byte[] bytes) {
    String head = HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, 4));
    if (head.equals("fffe0000") || head.startsWith("000000", 2)) {
      return "UTF-32LE";
    }
    if (head.equals("0000feff") || head.startsWith("000000")) {
      return "UTF-32BE";
    }
    if (head.startsWith("fffe") || head.startsWith("00", 2)) {
      return "UTF-16LE";
    }
    return head.startsWith("feff") || head.startsWith("00") ? "UTF-16BE" : null;
  }

  private static ExceptionInfo refusal(Location file, String complaint, String encoding) {
    return Failure.of(
            "unsupported-encoding", file.forEditors() + " " + complaint + ". Save it as UTF-8.")
        .with("clj-zig/file", file.address())
        .with("encoding", encoding)
        .build();
  }
}
