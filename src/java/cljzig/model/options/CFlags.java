package cljzig.model.options;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;

/** The value of {@code :c/flags}: arguments for the C compiler, a few of which concern us too. */
public final class CFlags {
  private static final List<String> FOLDERS = List.of("-I", "-isystem", "-iquote", "-idirafter");
  private static final List<String> FILES = List.of("-include", "-imacros");
  private static final List<String> MACROS = List.of("-D", "-U");

  /** A macro that asks a single-header library for its code. */
  private static final String IMPLEMENTATION = "\\w+_IMPL(EMENTATION)?(=.*)?";

  /** An argument, split after its name if it is one of the above. */
  private record Flag(String name, String value) {
    boolean isPath() {
      return FOLDERS.contains(name) || FILES.contains(name);
    }

    /** With {@code -I dir} as {@code -Idir}, which Clang takes alike. */
    String argument() {
      return name + value;
    }
  }

  private final List<Flag> flags = new ArrayList<>();

  CFlags(List<String> arguments) {
    for (int i = 0; i < arguments.size(); i++) {
      String argument = arguments.get(i);
      String name = nameOf(argument);
      boolean valueFollows = argument.equals(name) && i + 1 < arguments.size();
      flags.add(
          new Flag(name, valueFollows ? arguments.get(++i) : argument.substring(name.length())));
    }
  }

  /** The arguments, with {@code path} applied to each that is a file or a folder. */
  public List<String> arguments(UnaryOperator<String> path) {
    return flags.stream()
        .map(flag -> flag.isPath() ? flag.name() + path.apply(flag.value()) : flag.argument())
        .toList();
  }

  /** The arguments for one source. A standard of the other language is left out. */
  public List<String> argumentsFor(boolean cpp) {
    return flags.stream()
        .map(Flag::argument)
        .filter(flag -> !flag.startsWith("-std=") || flag.contains("++") == cpp)
        .toList();
  }

  /** The arguments for C code that only calls what the sources define. */
  public List<String> argumentsForHeaders() {
    return argumentsFor(false).stream()
        .filter(flag -> !flag.matches("-D" + IMPLEMENTATION))
        .toList();
  }

  /** Where headers are looked for. */
  public List<String> folders() {
    return valuesOf(FOLDERS);
  }

  /** The headers that every source is made to include. */
  public List<String> includes() {
    return valuesOf(FILES);
  }

  /**
   * The macros that Zig must see a header with, to agree with C on its layouts. One that asks for
   * an implementation is not among them, as Zig would translate a second copy.
   */
  public List<String> macros() {
    List<String> macros = new ArrayList<>();
    for (Flag flag : flags) {
      if (flag.name().equals("-U")) {
        macros.removeIf(macro -> macro.replaceFirst("[=(].*", "").equals(flag.value()));
      } else if (flag.name().equals("-D") && !flag.value().matches(IMPLEMENTATION)) {
        macros.add(flag.value());
      }
    }
    return macros;
  }

  public boolean sanitizes() {
    return flags.stream().anyMatch(flag -> flag.argument().startsWith("-fsanitize="));
  }

  void validate() {
    for (Flag flag : flags) {
      if (flag.value().isEmpty()) {
        throw Options.badOption("c/flags", flag.name(), "a value after each flag that needs one");
      }
      if (flag.argument().matches("-[lL].+")) {
        throw Options.badOption(
            "c/flags", flag.argument(), "the compiler's flags (see :c/link and :c/link-path)");
      }
    }
  }

  private List<String> valuesOf(List<String> names) {
    List<String> values = new ArrayList<>();
    for (Flag flag : flags) {
      if (names.contains(flag.name())) {
        values.add(flag.value());
      }
    }
    return values;
  }

  private static String nameOf(String argument) {
    for (List<String> names : List.of(FOLDERS, FILES, MACROS)) {
      for (String name : names) {
        if (argument.startsWith(name)) {
          return name;
        }
      }
    }
    return "";
  }
}
