package cljzig.building.toolchain;

import cljzig.base.host.Host;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Gives Zig its arguments in a file, where a command line would not do. On Windows that holds
 * 32,767 characters, and the JVM drops the quotes inside an argument.
 */
final class ResponseFiles implements AutoCloseable {
  private static final Set<String> COMMANDS =
      Set.of("build-lib", "build-obj", "cc", "c++", "translate-c");
  private static final int LONGEST_LINE = 8000;

  private final Path folder;
  private @Nullable Path file;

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
    // Zig reads the file after the rest of the line, and it has no way to spell an apostrophe.
    int start = arguments.size();
    while (start > 1 && !arguments.get(start - 1).contains("'")) {
      start--;
    }
    List<String> shorter = new ArrayList<>(arguments.subList(0, start));
    shorter.replaceAll(each -> Host.isWindows() && each.contains("\"") ? quoted(each) : each);
    List<String> rest = arguments.subList(start, arguments.size());
    file = Files.createTempFile(folder, "arguments", ".rsp");
    Files.write(file, rest.stream().map(ResponseFiles::quoted).toList());
    shorter.add("@" + file.getFileName());
    return shorter;
  }

  @Override
  public void close() throws IOException {
    if (file != null) {
      Files.deleteIfExists(file);
    }
  }

  /** By Windows's rule, which is Zig's too: backslashes are doubled only before a quote. */
  private static String quoted(String argument) {
    return '"' + argument.replaceAll("(\\\\+)(?=\"|\\z)", "$1$1").replace("\"", "\\\"") + '"';
  }
}
