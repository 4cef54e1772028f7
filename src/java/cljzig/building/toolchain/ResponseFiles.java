package cljzig.building.toolchain;

import cljzig.base.host.Host;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Gives Zig its arguments in files, where a command line would not do. On Windows that holds 32,767
 * characters, and the JVM drops the quotes inside an argument.
 */
final class ResponseFiles implements AutoCloseable {
  private static final Set<String> COMMANDS =
      Set.of("build-lib", "build-obj", "cc", "c++", "translate-c");
  private static final int LONGEST_LINE = 8000;

  private final Path folder;
  private final List<Path> files = new ArrayList<>();

  /** {@code folder} is where the command runs. */
  ResponseFiles(Path folder) {
    this.folder = folder;
  }

  /** Arguments that mean the same, until this is closed. */
  List<String> shorten(List<String> arguments) throws IOException {
    String line = String.join(" ", arguments);
    if ((line.length() < LONGEST_LINE && !line.contains("\""))
        || !COMMANDS.contains(arguments.getFirst())) {
      return arguments;
    }
    List<String> shorter = new ArrayList<>(arguments.subList(0, 1));
    StringBuilder text = new StringBuilder();
    for (String argument : arguments.subList(1, arguments.size())) {
      // Zig has no way to spell an apostrophe in such a file.
      if (argument.contains("'")) {
        addFile(shorter, text);
        shorter.add(Host.isWindows() && argument.contains("\"") ? quoted(argument) : argument);
      } else {
        text.append(quoted(argument)).append('\n');
      }
    }
    addFile(shorter, text);
    return shorter;
  }

  @Override
  public void close() throws IOException {
    for (Path file : files) {
      Files.deleteIfExists(file);
    }
  }

  private void addFile(List<String> arguments, StringBuilder text) throws IOException {
    if (!text.isEmpty()) {
      files.add(Files.createTempFile(folder, "arguments", ".rsp"));
      arguments.add("@" + Files.writeString(files.getLast(), text).getFileName());
      text.setLength(0);
    }
  }

  /** By Windows's rule, which is Zig's too: backslashes are doubled only before a quote. */
  private static String quoted(String argument) {
    return '"' + argument.replaceAll("(\\\\*)(\"|\\z)", "$1$1$2").replace("\"", "\\\"") + '"';
  }
}
