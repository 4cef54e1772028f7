package cljzig.building.external;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The modules and libraries of some packages, read from the command that {@code zig build
 * --verbose} prints for a library that imports them. Nothing else knows that output.
 */
final class PackageGraph {
  private static final Pattern COMMAND =
      Pattern.compile("(?m)^.*\\bzig(?:\\.exe)?\"? (build-\\w+|translate-c) (.*)\\R?");

  /** What follows from an option that we offer and a package lacks, and Zig's talk of itself. */
  private static final Pattern NOISE =
      Pattern.compile(
          "(?:error: invalid option: .*\\R)+(?:.*: 0x\\w+ in .*\\R.*\\R *\\^\\R)*"
              + "|(?m:^(?:debug(?:\\(\\w+\\))?|info: available option): .*\\R)"
              + "|error: the following build command .*\\R.*"
              + "|error: configure command exited .*");

  private static final Pattern WORD = Pattern.compile("\"((?:[^\"\\\\]++|\\\\.)*+)\"|\\S+");
  private static final Pattern ESCAPE = Pattern.compile("\\\\([0-7]{3}|.)");

  /** All that follows it is about the stand-in library itself. */
  private static final String END = "-fno-emit-bin";

  /** Keeps the packages' names for their modules apart from those of {@code :zig/modules}. */
  private static final String PREFIX = "package:";

  private final Path folder;
  private final List<String> imports = new ArrayList<>();
  private final List<List<String>> modules = new ArrayList<>();
  private final List<Path> roots = new ArrayList<>();
  private final List<CCode.Part> parts = new ArrayList<>();
  private final List<String> folders = new ArrayList<>();
  private final List<String> libraries = new ArrayList<>();

  /** The command of the last library, which waits for all others; null if there is none. */
  static @Nullable String commandIn(String output, Path folder) throws IOException {
    String last = null;
    for (Matcher command = COMMAND.matcher(output); command.find(); ) {
      last = command.group(1).equals("build-lib") ? command.group(2) : last;
    }
    // A long command is in a file, quoted alike.
    String first = last == null ? "" : words(last).getFirst();
    return first.startsWith("@")
        ? Files.readString(folder.resolve(first.substring(1)), ISO_8859_1)
        : last;
  }

  /** What is left for the user to read. */
  static String complaintIn(String output) {
    return NOISE.matcher(COMMAND.matcher(output).replaceAll("")).replaceAll("").strip();
  }

  /** {@code folder} is where the command would have run. */
  PackageGraph(String command, Path folder) {
    this.folder = folder;
    List<String> words = words(command);
    List<String> module = new ArrayList<>();
    for (Iterator<String> rest = words.subList(0, words.indexOf(END)).iterator();
        rest.hasNext(); ) {
      String word = rest.next();
      switch (word) {
        case "-target", "-mcpu", "--dynamic-linker", "-rpath" -> rest.next();
        case "--dep" -> module.addAll(List.of(word, dependency(rest.next())));
        case "-I", "-isystem", "-idirafter", "-iframework", "-F" ->
            module.addAll(List.of(word, path(rest.next()).toString()));
        case "-mcmodel" -> module.addAll(List.of(word, rest.next()));
        case "-L" -> folders.add(path(rest.next()).toString());
        case "-framework", "-needed_framework", "-weak_framework" ->
            libraries.addAll(List.of(word, rest.next()));
        default -> module = take(word, module);
      }
    }
  }

  /** As values of {@code --dep}. */
  List<String> imports() {
    return imports;
  }

  /** The arguments that declare each module. */
  List<List<String>> modules() {
    return modules;
  }

  CCode code() {
    return new CCode(parts, folders, libraries);
  }

  /** The shared libraries that it needs, less those that Zig has for every target. */
  List<String> librariesOfThisMachine() {
    return libraries.stream()
        .filter(word -> !word.startsWith("-") || word.startsWith("-l"))
        .map(word -> word.replaceFirst("^-l|.*[/\\\\]", ""))
        .filter(name -> !LinkedLibraries.isStandard(name))
        .toList();
  }

  /** Whether the generated code and the libraries are still in the cache. */
  boolean isOnDisk() {
    return roots.stream().allMatch(Files::exists)
        && parts.stream().allMatch(part -> Files.exists(part.file()));
  }

  /** Returns the arguments of the module that is now being declared. */
  private List<String> take(String word, List<String> module) {
    if (word.startsWith("-M")) {
      declare(word.substring(2).split("=", 2), module);
      return new ArrayList<>();
    }
    if (word.matches("-(needed-|weak-)?l.+")) {
      libraries.add(word.replaceFirst("-(needed-|weak-)?l", "-l"));
    } else if (word.matches("[^-].*\\.(a|lib|o|obj)")) {
      Path file = path(word);
      // Zig's cache has a folder for each version of a file.
      Path origin = file.startsWith(folder) ? folder.resolve(file.getFileName()) : file;
      parts.add(new CCode.Part(origin.toString(), file));
    } else if (!word.startsWith("-")) {
      libraries.add(path(word).toString());
      folders.add(path(word).resolveSibling("").toString());
    } else if (!word.startsWith("-search_")) {
      module.add(word);
    }
    return module;
  }

  private void declare(String[] nameAndRoot, List<String> arguments) {
    if (nameAndRoot[0].equals("root")) {
      for (int i = 0; i < arguments.size(); i++) {
        if (arguments.get(i).equals("--dep")) {
          imports.add(arguments.get(i + 1));
        }
      }
    } else {
      roots.add(path(nameAndRoot[1]));
      arguments.add("-M" + PREFIX + nameAndRoot[0] + "=" + roots.getLast());
      modules.add(arguments);
    }
  }

  /** Either {@code name} or {@code name=module}. */
  private static String dependency(String word) {
    String[] names = word.split("=", 2);
    return names[0] + "=" + PREFIX + names[names.length - 1];
  }

  private Path path(String word) {
    return folder.resolve(word).normalize();
  }

  /** Quoted as for a shell, with the bytes beyond ASCII in octal. */
  private static List<String> words(String command) {
    return WORD.matcher(command)
        .results()
        .map(word -> word.group(1) == null ? word.group() : unescape(word.group(1)))
        .toList();
  }

  private static String unescape(String quoted) {
    String bytes =
        ESCAPE
            .matcher(quoted)
            .replaceAll(escape -> Matcher.quoteReplacement(character(escape.group(1))));
    return new String(bytes.getBytes(ISO_8859_1), UTF_8);
  }

  private static String character(String escaped) {
    return switch (escaped) {
      case "n" -> "\n";
      case "t" -> "\t";
      default -> escaped.length() == 3 ? Character.toString(Integer.parseInt(escaped, 8)) : escaped;
    };
  }
}
