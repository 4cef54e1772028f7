package cljzig.building.compiler;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import cljzig.base.host.Folders;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.Options;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * Runs the C compiler on a text, with the target and the flags that a recipe's C sources get. Texts
 * and outputs have one character for each byte, since the compiler counts columns in bytes.
 */
public record Clang(Recipe recipe, Supplier<Toolchain> zig) {
  /** What the text is called in the compiler's output. */
  public static final String SOURCE = "clj-zig-headers.c";

  /** Left to itself, Zig would turn on its sanitiser, or turn off {@code assert}. */
  public static final List<String> DEFAULTS =
      List.of("-O2", "-UNDEBUG", "-fno-sanitize=undefined", "-fPIC");

  private static final String OUTPUT = "output";

  /** {@code output} is empty if the compiler failed. */
  public record Result(int exitCode, String output, String stderr) {}

  public static List<String> includePaths(Options options) {
    List<String> flags = new ArrayList<>();
    options.texts("c/include-path").forEach(path -> flags.add("-I" + path));
    options.texts("c/system-include-path").forEach(path -> flags.add("-isystem" + path));
    return flags;
  }

  /** The flags with which C code of ours sees the declarations of the user's headers. */
  public static List<String> headerFlags(Options options) {
    List<String> flags = includePaths(options);
    flags.addAll(options.cFlags().argumentsForHeaders());
    flags.addAll(List.of("-Wno-error", "-Wno-implicit-int", "-Wno-deprecated-declarations"));
    return flags;
  }

  /** The text after the preprocessor, with its macros, its includes and line markers. */
  public Result preprocess(String text) {
    return run(cc(headerFlags(recipe.options()), "-E", "-dD", "-dI"), text);
  }

  /** The syntax tree of a text that is preprocessed already, as far as it is valid. */
  public String syntaxTree(String text) {
    List<String> flags = new ArrayList<>(headerFlags(recipe.options()));
    flags.removeIf(flag -> flag.matches("-(D|include|imacros).*"));
    List<String> arguments = cc(flags, "-undef", "-w", "-S", "-Xclang", "-ast-dump");
    return inFolder(text, folder -> zig.get().run(arguments, folder).stdout());
  }

  /** Unoptimised LLVM IR, in which debug information describes the types. */
  public Result compile(String text) {
    // For Windows, Zig would ask for CodeView, in which structs get tags that they do not have.
    List<String> arguments =
        cc(headerFlags(recipe.options()), "-S", "-emit-llvm", "-g", "-gdwarf32");
    arguments.addAll(List.of("-Xclang", "-disable-llvm-passes", "-fno-sanitize=all"));
    arguments.addAll(List.of("-ferror-limit=0"));
    return run(arguments, text);
  }

  /** Links the text with the recipe's libraries, and keeps only what the linker says. */
  public Result link(String text) {
    List<String> arguments =
        new ArrayList<>(List.of("build-lib", "-dynamic", "-fno-compiler-rt", "--color", "off"));
    arguments.addAll(List.of("--cache-dir", "cache", "-O" + recipe.options().optimize()));
    arguments.addAll(recipe.target().arguments(recipe.version()));
    arguments.add(SOURCE);
    arguments.addAll(recipe.linkFlags());
    return run(arguments, text);
  }

  private List<String> cc(List<String> flags, String... action) {
    // As for C sources, the processor is the baseline.
    Target target = Target.portable(recipe.target().id(), recipe.target().triple());
    List<String> arguments = new ArrayList<>(List.of("cc"));
    arguments.addAll(target.arguments(recipe.version()));
    arguments.addAll(DEFAULTS);
    arguments.addAll(flags);
    arguments.addAll(List.of(action));
    arguments.addAll(List.of("-fno-color-diagnostics", SOURCE, "-o", OUTPUT));
    return arguments;
  }

  private Result run(List<String> arguments, String text) {
    return inFolder(
        text,
        folder -> {
          Toolchain.Result result = zig.get().run(arguments, folder);
          Path output = folder.resolve(OUTPUT);
          boolean made = result.exitCode() == 0 && Files.exists(output);
          return new Result(
              result.exitCode(), made ? Files.readString(output, ISO_8859_1) : "", result.stderr());
        });
  }

  private interface Work<T> {
    T in(Path folder) throws IOException;
  }

  private static <T> T inFolder(String text, Work<T> work) {
    Cache cache = new Cache();
    Path folder = cache.newWorkFolder();
    try {
      try {
        Files.writeString(folder.resolve(SOURCE), text, ISO_8859_1);
        return work.in(folder);
      } finally {
        Folders.deleteTree(folder);
      }
    } catch (IOException e) {
      throw cache.unwritable(e);
    }
  }
}
