package cljzig.building.compiler;

import cljzig.base.data.Failure;
import cljzig.base.host.Folders;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Has the C compiler read headers as a build would. */
public final class Preprocessor {
  private static final String OUTPUT = "headers.out";

  private record Outcome(Toolchain.Result result, String output) {}

  private Preprocessor() {}

  static String includes(List<String> headers) {
    return headers.stream().map(name -> "#include <" + name + ">\n").collect(Collectors.joining());
  }

  /** The headers after the preprocessor, with their comments, macros and includes. */
  public static String run(Recipe recipe, List<String> headers, Toolchain zig, Cache cache) {
    List<String> flags = new ArrayList<>(List.of("-E", "-dD", "-dI", "-C"));
    flags.addAll(recipe.headerFlags());
    recipe.options().cFlags().includes().forEach(file -> flags.addAll(List.of("-include", file)));
    Outcome outcome = cc(recipe, flags, includes(headers), zig, cache);
    Toolchain.Result result = outcome.result();
    if (result.exitCode() != 0) {
      throw Failure.of(
              "zig/compile-failed", "Could not read " + headers + ".\n\n" + result.stderr())
          .with("zig/stderr", result.stderr())
          .with("zig/exit-code", (long) result.exitCode())
          .build();
    }
    return outcome.output();
  }

  /** The errors in some text after the headers, with all the flags that C sources get. */
  public static String complaints(
      Recipe recipe, List<String> headers, String text, Toolchain zig, Cache cache) {
    List<String> flags =
        new ArrayList<>(List.of("-c", "-ferror-limit=0", "-fno-caret-diagnostics"));
    flags.addAll(recipe.headerFlags());
    flags.addAll(recipe.options().cFlags().argumentsFor(false));
    return cc(recipe, flags, includes(headers) + text + "#error no code is needed\n", zig, cache)
        .result()
        .stderr();
  }

  private static Outcome cc(
      Recipe recipe, List<String> flags, String text, Toolchain zig, Cache cache) {
    Path folder = cache.newWorkFolder();
    List<String> arguments = new ArrayList<>(List.of("cc", "-w"));
    arguments.addAll(recipe.target().arguments(recipe.version()));
    arguments.addAll(flags);
    arguments.addAll(List.of("headers.c", "-o", OUTPUT));
    try {
      try {
        Files.writeString(folder.resolve("headers.c"), text);
        Toolchain.Result result = zig.run(arguments, folder);
        byte[] output =
            result.exitCode() == 0 ? Files.readAllBytes(folder.resolve(OUTPUT)) : new byte[0];
        return new Outcome(result, new String(output, StandardCharsets.UTF_8));
      } finally {
        Folders.deleteTree(folder);
      }
    } catch (IOException e) {
      throw cache.unwritable(e);
    }
  }
}
