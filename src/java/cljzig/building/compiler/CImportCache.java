package cljzig.building.compiler;

import cljzig.base.data.Digest;
import cljzig.building.cache.Cache;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;

/**
 * Carries what {@code @cImport} made of C headers from one build's own cache to the next, since its
 * translator takes longer than most edits. Zig checks for itself whether the headers have changed.
 */
final class CImportCache {
  private static final Pattern DIRECTIVE = Pattern.compile("@c(Include|Define|Undef)\\([^)]*\\)");

  private final Cache cache;
  private final Cache.Entry entry;
  private final Path zigCache;
  private List<Path> restored = List.of();

  CImportCache(Recipe recipe, Cache cache, Path zigCache) {
    this.cache = cache;
    this.zigCache = zigCache;
    Set<String> directives = new TreeSet<>();
    recipe
        .files()
        .forEach(
            (name, bytes) -> {
              if (name.endsWith(".zig")) {
                DIRECTIVE
                    .matcher(new String(bytes, StandardCharsets.ISO_8859_1))
                    .results()
                    .forEach(match -> directives.add(match.group()));
              }
            });
    Digest digest =
        new Digest().add(recipe.version().toString()).add(recipe.target().fingerprint());
    digest.add(recipe.linkage().fingerprint()).add(recipe.headerFlags() + " " + directives);
    entry = new Cache.Entry("headers", digest.key(), "zip");
  }

  void restore() throws IOException {
    Path kept = cache.find(entry);
    if (kept == null) {
      return;
    }
    try (ZipInputStream zip = new ZipInputStream(Files.newInputStream(kept))) {
      for (ZipEntry each; (each = zip.getNextEntry()) != null; ) {
        Path file = zigCache.resolve(each.getName());
        Files.createDirectories(file.getParent());
        Files.copy(zip, file);
      }
    } catch (NoSuchFileException _) {
      // Evicted meanwhile.
    }
    restored = files();
  }

  /** After a build that succeeded. */
  void keep() throws IOException {
    List<Path> files = files();
    if (files.equals(restored) || files.stream().noneMatch(file -> file.endsWith("cimport.zig"))) {
      return;
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Path file : files) {
        zip.putNextEntry(new ZipEntry(zigCache.relativize(file).toString()));
        Files.copy(file, zip);
      }
    }
    cache.publish(entry, bytes.toByteArray());
  }

  /** The translations, and Zig's lists of the headers that each was made from. */
  private List<Path> files() throws IOException {
    if (!Files.isDirectory(zigCache.resolve("o"))) {
      return List.of();
    }
    try (Stream<Path> all = Files.walk(zigCache)) {
      return all.filter(file -> file.getFileName().toString().matches("cimport\\..*|\\w+\\.txt"))
          .sorted()
          .toList();
    }
  }
}
