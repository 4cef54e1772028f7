package cljzig.compiler;

import cljzig.cache.Cache;
import cljzig.contract.Failure;
import cljzig.toolchain.Folders;
import cljzig.toolchain.Toolchain;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Runs C's preprocessor as a build would, and keeps comments and macros. */
public final class Preprocessor {
  private Preprocessor() {}

  static String includes(List<String> headers) {
    return headers.stream().map(name -> "#include <" + name + ">\n").collect(Collectors.joining());
  }

  public static String run(Recipe recipe, List<String> headers, Toolchain zig, Cache cache) {
    Path folder = cache.newWorkFolder();
    List<String> arguments = new ArrayList<>(List.of("cc", "-E", "-dD", "-C", "-w"));
    arguments.addAll(recipe.target().arguments(recipe.version()));
    arguments.addAll(recipe.headerFlags());
    arguments.addAll(List.of("headers.c", "-o", "headers.i"));
    try {
      try {
        Files.writeString(folder.resolve("headers.c"), includes(headers));
        Toolchain.Result result = zig.run(arguments, folder);
        if (result.exitCode() != 0) {
          throw Failure.of(
                  "zig/compile-failed", "Could not read " + headers + ".\n\n" + result.stderr())
              .with("zig/stderr", result.stderr())
              .with("zig/exit-code", (long) result.exitCode())
              .build();
        }
        return new String(Files.readAllBytes(folder.resolve("headers.i")), StandardCharsets.UTF_8);
      } finally {
        Folders.deleteTree(folder);
      }
    } catch (IOException e) {
      throw cache.unwritable(e);
    }
  }
}
