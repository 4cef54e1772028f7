package cljzig.base.debug;

import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/**
 * A position in a source file. Lines and columns count from 1; 0 means that there is none.
 *
 * @param function the one whose text holds the position; empty if that is unknown
 */
public record SourceLine(String function, String file, int line, int column) {
  /** The file's name stands for the class. Its path is whole, since no classpath leads to it. */
  public StackTraceElement toFrame() {
    String stem = file.replaceFirst(".*[/\\\\]", "").replaceFirst("\\.[^.]*$", "");
    // Zig numbers the instances of a generic function.
    String name = function.replaceFirst("__(anon|func)_\\d+$", "");
    return new StackTraceElement(
        stem, name.isEmpty() ? "?" : name, direct(file), line > 0 ? line : -1);
  }

  /** The compiler may name a file by way of the build's folder, which is gone. */
  private static String direct(String path) {
    try {
      return Path.of(path).normalize().toString();
    } catch (InvalidPathException _) {
      return path;
    }
  }

  SourceLine in(String name) {
    return new SourceLine(name, file, line, column);
  }
}
