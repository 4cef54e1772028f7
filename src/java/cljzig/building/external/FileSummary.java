package cljzig.building.external;

import cljzig.base.data.Digest;
import cljzig.base.data.Failure;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a build's key needs to know of a file outside the build's folder. Summaries are remembered,
 * so that many functions over one large module read it once.
 *
 * @param digest empty if there is no such file
 * @param includes the C headers that it includes
 * @param computesInclude whether a macro names another
 * @param references what a Zig file imports and embeds
 */
record FileSummary(
    String digest, List<String> includes, boolean computesInclude, ZigReferences references) {
  private static final FileSummary ABSENT =
      new FileSummary("", List.of(), false, ZigReferences.NONE);

  private static final Pattern INCLUDE =
      Pattern.compile("(?m)^\\s*#\\s*include(?:\\s*[<\"]([^>\"\\n\\x00]+)[>\"]|[ \\t]+[A-Za-z_])");

  /** A file this new could change again within one tick of its file system's clock. */
  private static final long SETTLING_MILLIS = 2000;

  private record Remembered(String stamp, FileSummary summary) {}

  private static final Map<Path, Remembered> REMEMBERED = new ConcurrentHashMap<>();

  static FileSummary of(Path file) {
    try {
      BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
      String stamp =
          attributes.fileKey() + " " + attributes.size() + " " + attributes.lastModifiedTime();
      Remembered known = REMEMBERED.get(file);
      if (known != null && known.stamp().equals(stamp)) {
        return known.summary();
      }
      boolean settled =
          System.currentTimeMillis() - attributes.lastModifiedTime().toMillis() > SETTLING_MILLIS;
      FileSummary summary = attributes.isRegularFile() ? read(file) : ABSENT;
      if (settled) {
        REMEMBERED.put(file, new Remembered(stamp, summary));
      }
      return summary;
    } catch (NoSuchFileException _) {
      return ABSENT;
    } catch (IOException e) {
      throw unreadable(file, e);
    }
  }

  static RuntimeException unreadable(Path file, IOException cause) {
    return Failure.of("zig-file-unreadable", "Cannot read " + file + ": " + cause)
        .with("clj-zig/file", file.toString())
        .explaining(cause)
        .build();
  }

  private static FileSummary read(Path file) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    String name = file.getFileName().toString();
    if (name.endsWith(".zig")) {
      String text = new String(bytes, StandardCharsets.UTF_8);
      ZigReferences references = ZigReferences.in(text);
      return new FileSummary(Digest.ofText(text), references.headers(), false, references);
    }
    boolean compiled = name.matches(".*\\.(o|obj|a|lib|so|dylib|dll)");
    List<String> includes = new ArrayList<>();
    boolean computes = false;
    String text = compiled ? "" : new String(bytes, StandardCharsets.ISO_8859_1);
    for (Matcher include = INCLUDE.matcher(text); include.find(); ) {
      if (include.group(1) == null) {
        computes = true;
      } else {
        includes.add(
            new String(
                include.group(1).getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8));
      }
    }
    return new FileSummary(Digest.ofBytes(bytes), includes, computes, ZigReferences.NONE);
  }
}
