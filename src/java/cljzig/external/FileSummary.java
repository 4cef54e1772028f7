package cljzig.external;

import cljzig.cache.Digest;
import cljzig.codegen.Tokens;
import cljzig.contract.Failure;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/**
 * What a build's key needs to know of a file outside the build's folder. Summaries are remembered,
 * so that many functions over one large module read it once.
 *
 * @param imports the Zig files that a Zig file imports
 * @param embeds what a Zig file embeds, or imports as data
 * @param includes the C headers that it includes
 */
record FileSummary(
    String digest, List<String> imports, List<String> embeds, List<String> includes) {
  private static final Pattern INCLUDE =
      Pattern.compile("(?m)^\\s*#\\s*include\\s*[<\"]([^>\"\\n\\x00]+)[>\"]");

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
      FileSummary summary = read(file);
      if (settled) {
        REMEMBERED.put(file, new Remembered(stamp, summary));
      }
      return summary;
    } catch (IOException e) {
      throw Failure.of("zig-file-unreadable", "Cannot read " + file + ": " + e)
          .with("clj-zig/file", file.toString())
          .explaining(e)
          .build();
    }
  }

  /** In an order that is the same on every system, and without Zig's caches and output. */
  static List<Path> zigFilesUnder(Path folder) {
    File[] children = folder.toFile().listFiles();
    List<File> sorted = new ArrayList<>(children == null ? List.of() : List.of(children));
    sorted.sort(Comparator.comparing(File::getName));
    List<Path> found = new ArrayList<>();
    for (File child : sorted) {
      String name = child.getName();
      if (name.endsWith(".zig") && child.isFile()) {
        found.add(child.toPath());
      } else if (!name.startsWith(".")
          && !name.equals("zig-out")
          && child.isDirectory()
          && !isLinkUpwards(child.toPath())) {
        found.addAll(zigFilesUnder(child.toPath()));
      }
    }
    return found;
  }

  private static boolean isLinkUpwards(Path folder) {
    try {
      return Files.isSymbolicLink(folder)
          && folder.resolveSibling("").toRealPath().startsWith(folder.toRealPath());
    } catch (IOException _) {
      return true;
    }
  }

  private static FileSummary read(Path file) throws IOException {
    byte[] bytes = Files.readAllBytes(file);
    String name = file.getFileName().toString();
    if (name.endsWith(".zig")) {
      String text = new String(bytes, StandardCharsets.UTF_8);
      Tokens tokens = Tokens.of(text);
      List<String> embeds = new ArrayList<>(tokens.argumentsOf("@embedFile"));
      List<String> imports = new ArrayList<>();
      for (String path : tokens.argumentsOf("@import")) {
        if (path.endsWith(".zig") || path.endsWith(".zon")) {
          (path.endsWith(".zig") ? imports : embeds).add(path);
        }
      }
      return new FileSummary(Digest.ofText(text), imports, embeds, tokens.argumentsOf("@cInclude"));
    }
    List<String> includes =
        INCLUDE
            .matcher(new String(bytes, StandardCharsets.ISO_8859_1))
            .results()
            .map(match -> match.group(1))
            .toList();
    return new FileSummary(Digest.ofBytes(bytes), List.of(), List.of(), includes);
  }
}
