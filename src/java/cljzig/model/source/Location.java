package cljzig.model.source;

import clojure.lang.RT;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where a file may be: on the file system, or on the classpath. It need not exist.
 *
 * @param path a path of the file system, or the name of a resource
 */
public record Location(String path, boolean onClasspath) {
  public static Location file(String path) {
    return new Location(path, false);
  }

  public static Location resource(String name) {
    return new Location(name, true);
  }

  /** A relative path without {@code .} and {@code ..}, or null if it leaves its folder. */
  public static @Nullable String confine(String relative) {
    String path = normalize(relative);
    return path == null || levelsUp(path) > 0 ? null : path;
  }

  /** How many folders a normalized path goes up before it goes down. */
  public static int levelsUp(String path) {
    return (int) Stream.of(path.split("/", -1)).takeWhile(".."::equals).count();
  }

  /**
   * A relative path with {@code ..} only at its start. Null if it is absolute, or names no file.
   */
  public static @Nullable String normalize(String relative) {
    Deque<String> names = new ArrayDeque<>();
    for (String name : relative.replace('\\', '/').split("/", -1)) {
      if (name.equals("..") && !names.isEmpty() && !names.getLast().equals("..")) {
        names.removeLast();
      } else if (!name.equals(".") && !name.isEmpty()) {
        names.add(name);
      }
    }
    boolean absolute =
        relative.startsWith("/") || relative.startsWith("\\") || relative.contains(":");
    return absolute || names.isEmpty() || relative.contains("\0") ? null : String.join("/", names);
  }

  public Location sibling(String relative) {
    String joined = path.substring(0, path.length() - name().length()) + relative;
    String confined = onClasspath ? confine(joined) : null;
    return new Location(confined == null ? joined : confined, onClasspath);
  }

  public String name() {
    return path.substring(
        Math.max(path.lastIndexOf('/'), path.lastIndexOf(File.separatorChar)) + 1);
  }

  /** The content, or null if there is no such file. */
  public byte @Nullable [] read() throws IOException {
    Path file = onDisk();
    if (file != null) {
      return Files.isRegularFile(file) ? Files.readAllBytes(file) : null;
    }
    URL url = url();
    if (url == null) {
      return null;
    }
    try (InputStream in = url.openStream()) {
      return in.readAllBytes();
    }
  }

  /** The text as Clojure's reader sees it, with line feeds alone; null if it cannot be read. */
  public @Nullable String readText() {
    try {
      byte[] bytes = read();
      return bytes == null
          ? null
          : new String(bytes, StandardCharsets.UTF_8).replace("\r\n", "\n").replace('\r', '\n');
    } catch (IOException _) {
      return null;
    }
  }

  /** The file itself, unless it is in a jar. */
  public @Nullable Path onDisk() {
    try {
      if (!onClasspath) {
        return Path.of(path);
      }
      URL url = url();
      return url != null && url.getProtocol().equals("file") ? Path.of(url.toURI()) : null;
    } catch (InvalidPathException | URISyntaxException _) {
      return null;
    }
  }

  /** The path, or the URL of a resource. */
  public String address() {
    URL url = url();
    return url != null ? url.toString() : onClasspath ? "classpath:" + path : path;
  }

  /** What an editor can open. */
  public String forEditors() {
    Path file = onDisk();
    return file == null ? address() : file.toAbsolutePath().normalize().toString();
  }

  private @Nullable URL url() {
    return onClasspath ? RT.baseLoader().getResource(path) : null;
  }
}
