package cljzig.building.compiler;

import cljzig.model.type.Names;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The spelling of LLVM's IR: its names, strings and numbers. */
final class IrText {
  private static final int LONG_LINE = 4096;
  private static final Pattern ESCAPE = Pattern.compile("\\\\(\\p{XDigit}{2}|\\\\)");

  private IrText() {}

  /**
   * Reads an IR file, less the data of large constants, which can be many times the library's size.
   * What they refer to is kept.
   */
  static byte[] readWithoutData(Path file) throws IOException {
    ByteArrayOutputStream kept = new ByteArrayOutputStream();
    try (InputStream in = Files.newInputStream(file)) {
      byte[] buffer = new byte[1 << 16];
      int column = 0;
      boolean quoted = false;
      boolean inName = false;
      for (int count = in.read(buffer); count > 0; count = in.read(buffer)) {
        int length = 0;
        for (int i = 0; i < count; i++) {
          byte b = buffer[i];
          column = b == '\n' ? 0 : Math.min(column + 1, LONG_LINE);
          quoted = b != '\n' && quoted != (b == '"');
          inName |= !quoted && (b == '@' || b == '!');
          if (column < LONG_LINE || inName || b == '"') {
            buffer[length++] = b;
          }
          inName &= quoted || (b != ' ' && b != ',' && b != '\n');
        }
        kept.write(buffer, 0, length);
      }
    }
    return kept.toByteArray();
  }

  static String nameAt(String text, int sigil) {
    String name = text.substring(sigil + 1, endOfName(text, sigil));
    return name.startsWith("\"") ? unescaped(name.substring(1, name.length() - 1)) : name;
  }

  static int endOfName(String text, int sigil) {
    if (text.startsWith("\"", sigil + 1)) {
      return text.indexOf('"', sigil + 2) + 1;
    }
    int end = sigil + 1;
    while (end < text.length()
        && (Names.isIdentifierPart(text.charAt(end)) || "-$.".indexOf(text.charAt(end)) >= 0)) {
      end++;
    }
    return end;
  }

  static int number(String line, String key) {
    int at = line.lastIndexOf(key);
    int end = at + key.length();
    while (at >= 0 && end < line.length() && Character.isDigit(line.charAt(end))) {
      end++;
    }
    return end == at + key.length() ? -1 : Integer.parseInt(line, at + key.length(), end, 10);
  }

  static String quoted(String line, String opening) {
    int at = line.indexOf(opening);
    int start = at + opening.length();
    return at < 0 ? "" : unescaped(line.substring(start, line.indexOf('"', start)));
  }

  private static String unescaped(String text) {
    String bytes =
        ESCAPE
            .matcher(text)
            .replaceAll(
                escape ->
                    Matcher.quoteReplacement(
                        escape.group(1).equals("\\")
                            ? "\\"
                            : Character.toString(Integer.parseInt(escape.group(1), 16))));
    return new String(bytes.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8);
  }
}
