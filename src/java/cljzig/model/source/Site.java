package cljzig.model.source;

import cljzig.base.data.Data;
import clojure.lang.IPersistentMap;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where a macro was called. It is captured at macroexpansion, and goes into compiled code as data.
 *
 * @param file {@code *file*}: absolute, relative to the classpath, or a REPL's placeholder
 */
public record Site(Symbol namespace, String file, int line, int column) {
  public static Site of(Object form) {
    return here().at(form);
  }

  /** The site of a form within this one, or this one if the reader gave that no position. */
  public Site at(Object form) {
    return read(Data.merge(toData(), RT.meta(form)), namespace);
  }

  /** For the data functions, which have only a namespace to go by. */
  public static Site in(Symbol namespace) {
    return new Site(namespace, here().namespace.equals(namespace) ? here().file : "", 0, 0);
  }

  public static Site fromData(@Nullable Object data) {
    return read(data, (Symbol) RT.get(data, Data.keyword("ns")));
  }

  public IPersistentMap toData() {
    return Data.map("ns", namespace, "source", file, "line", line, "column", column);
  }

  public boolean hasFile() {
    return file.endsWith(".clj") || file.endsWith(".cljc");
  }

  /**
   * Where the defining file may be. An editor that does not say is taken to edit the namespace's.
   */
  public List<Location> definingFiles() {
    List<Location> files = new ArrayList<>();
    if (hasFile()) {
      files.add(Location.file(file));
      if (!new File(file).isAbsolute()) {
        files.add(Location.resource(file));
      }
    }
    String stem = namespace.toString().replace('-', '_').replace('.', '/');
    if (!file.startsWith(stem + ".")) {
      files.add(Location.resource(stem + ".clj"));
    }
    return files;
  }

  /** Where the form starts in the text of its file. */
  public int offsetIn(String text) {
    int start = 0;
    for (int i = 1; i < line && text.indexOf('\n', start) >= 0; i++) {
      start = text.indexOf('\n', start) + 1;
    }
    return Math.min(start + Math.max(column - 1, 0), text.length());
  }

  /** The text of the defining file, or none if it cannot be read. */
  public String fileText() {
    for (Location definer : definingFiles()) {
      String text = definer.readText();
      if (text != null) {
        return text;
      }
    }
    return "";
  }

  /** Where a path that the form gives may lead, in the order of trying. */
  public List<Location> candidates(String path) {
    if (new File(path).isAbsolute()) {
      return List.of(Location.file(path));
    }
    List<Location> candidates = new ArrayList<>();
    for (Location definer : definingFiles()) {
      candidates.add(definer.sibling(path));
    }
    candidates.add(Location.file(path));
    candidates.add(Location.resource(path));
    // A resource's name cannot leave the classpath, but a path from the same file on disk can.
    for (Location definer : definingFiles()) {
      boolean leaves =
          definer.onClasspath() && Location.confine(definer.sibling(path).path()) == null;
      Path onDisk = leaves ? definer.onDisk() : null;
      if (onDisk != null) {
        candidates.add(Location.file(onDisk.toString()).sibling(path));
      }
    }
    return candidates;
  }

  /** Where the namespace's own {@code .zig} file may be. */
  public List<Location> namespaceFiles() {
    List<Location> candidates = new ArrayList<>();
    for (Location definer : definingFiles()) {
      candidates.add(
          definer.sibling(definer.name().substring(0, definer.name().lastIndexOf('.')) + ".zig"));
    }
    return candidates;
  }

  /** A path in an option starts at the defining file, or failing that at the working directory. */
  public String absolute(String path) {
    Path fromWorkingDirectory = Path.of(path).toAbsolutePath().normalize();
    for (Location definer : definingFiles()) {
      Path beside = definer.onDisk();
      if (beside != null && Files.exists(beside)) {
        Path fromFile = beside.toAbsolutePath().resolveSibling(path).normalize();
        return (Files.exists(fromFile) || !Files.exists(fromWorkingDirectory)
                ? fromFile
                : fromWorkingDirectory)
            .toString();
      }
    }
    return fromWorkingDirectory.toString();
  }

  public static Site here() {
    return new Site(
        ((Namespace) RT.CURRENT_NS.deref()).name,
        String.valueOf(RT.var("clojure.core", "*file*").deref()),
        0,
        0);
  }

  private static Site read(@Nullable Object data, Symbol namespace) {
    return new Site(
        namespace,
        String.valueOf(Data.get(data, "source")),
        RT.intCast(Data.get(data, "line")),
        RT.intCast(Data.get(data, "column")));
  }
}
