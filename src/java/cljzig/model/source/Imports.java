package cljzig.model.source;

import cljzig.base.data.Digest;
import cljzig.base.data.Failure;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.HeaderImports;
import cljzig.model.syntax.Tokens;
import cljzig.model.syntax.ZigSource;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The files that a function's text reaches by {@code @import} and {@code @embedFile}, by their
 * paths from the generated file. One that is missing is for Zig to refuse.
 */
public final class Imports {
  private final SourceFiles files;
  private final String unit;
  private final SortedMap<String, byte[]> contents = new TreeMap<>();
  private final Map<String, ZigSource> sources = new HashMap<>();
  private final Set<String> modules = new HashSet<>();
  private final List<String> headers = new ArrayList<>();

  /** {@code unit} is the generated file's name, which an import of the body's own file leads to. */
  public Imports(SourceFiles files, String unit) {
    this.files = files;
    this.unit = unit;
  }

  public void follow(Fragment fragment) {
    follow(fragment.tokens(), (Origin) fragment.source().origin(), "");
  }

  /** Adds a file that is given as text. */
  public void add(String path, String text) {
    String confined = Location.confine(path);
    if (confined == null) {
      throw Failure.of(
              "unsafe-path-component",
              "The file " + path + " would lie outside the build's folder.")
          .with("value", path)
          .build();
    }
    contents.put(confined, text.getBytes(StandardCharsets.UTF_8));
    sources.put(confined, ZigSource.of(text, new ZigSource.Unfiled(confined)));
  }

  public SortedMap<String, byte[]> contents() {
    return contents;
  }

  /** The text of an imported Zig file; null for any other. */
  public @Nullable ZigSource source(String path) {
    return sources.get(path);
  }

  /** Of an embedded file every byte counts, and of a Zig file all but its line endings. */
  public String digest(String path) {
    ZigSource source = source(path);
    return source == null
        ? Digest.ofBytes(contents.getOrDefault(path, new byte[0]))
        : Digest.ofText(source.text());
  }

  /** The modules that any of the text imports. */
  public Set<String> modules() {
    return modules;
  }

  /** The C headers that any of the text includes. */
  public List<String> headers() {
    return headers;
  }

  private void follow(Tokens tokens, Origin origin, String folder) {
    headers.addAll(HeaderImports.headersIn(tokens));
    for (String path : tokens.argumentsOf("@import")) {
      if (path.endsWith(".zig") || path.endsWith(".zon")) {
        reach(path, origin, folder, true);
      } else {
        modules.add(path);
      }
    }
    for (String path : tokens.argumentsOf("@embedFile")) {
      reach(path, origin, folder, false);
    }
  }

  private void reach(String relative, Origin origin, String folder, boolean isZig) {
    // Released jars do not count a file that a test block embeds from above among their sources.
    boolean mayLeave = isZig || Location.levelsUp(folder) > 0;
    String path =
        relative.startsWith("/")
            ? null
            : mayLeave
                ? Location.normalize(folder + relative)
                : Location.confine(folder + relative);
    SourceFiles.Found found =
        path == null || path.equals(unit) ? null : files.first(origin.candidates(relative));
    if (path == null || found == null) {
      return;
    }
    byte[] earlier = contents.putIfAbsent(path, found.bytes());
    if (earlier != null && !Arrays.equals(earlier, found.bytes()) && !isGivenAsText(path)) {
      throw Failure.of(
              "name-collision",
              "Two different files are imported as " + path + ", from different folders.")
          .build();
    }
    if (isZig && !sources.containsKey(path)) {
      ZigSource source = files.once(found.location(), ZigSource.class, found::source);
      sources.put(path, source);
      follow(
          source.tokens(), (Origin) source.origin(), path.substring(0, path.lastIndexOf('/') + 1));
    }
  }

  private boolean isGivenAsText(String path) {
    ZigSource source = source(path);
    return source != null && source.origin() instanceof ZigSource.Unfiled;
  }
}
