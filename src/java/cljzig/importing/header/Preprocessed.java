package cljzig.importing.header;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import cljzig.building.compiler.Clang;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The preprocessor's output: the code, the macros, and the file that each line is from.
 *
 * <p>The headers' own files are those that were asked for, and what they include that is not the
 * system's. A header of the system names its own parts in quotes, or on macOS with an underscore.
 */
final class Preprocessed {
  /** A line of a file. */
  record Origin(String file, int line) {}

  private final List<String> headers;
  private final boolean ofApple;
  private final StringBuilder code = new StringBuilder();
  private final List<Integer> starts = new ArrayList<>();
  private final List<Origin> origins = new ArrayList<>();
  private final Map<String, String> paths = new HashMap<>();
  private final Set<String> files = new LinkedHashSet<>();
  private final Set<String> ownFiles = new LinkedHashSet<>();
  private final Set<String> foreign = new LinkedHashSet<>();
  private final Map<String, Macro> macros = new LinkedHashMap<>();

  private String file = "";
  private int line;
  private boolean inSystem;

  /** The operand of the last {@code #include}, with its brackets or quotes. */
  private String included = "";

  Preprocessed(String output, List<String> headers, boolean ofApple) {
    this.headers = headers;
    this.ofApple = ofApple;
    output.lines().forEach(this::add);
  }

  /** C with no directives but pragmas. */
  String code() {
    return code.toString();
  }

  /** Lines and columns count from one. */
  int offsetOf(int codeLine, int column) {
    return starts.get(codeLine - 1) + column - 1;
  }

  Origin originOf(int codeLine) {
    return origins.get(codeLine - 1);
  }

  boolean isOwn(String path) {
    return ownFiles.contains(path);
  }

  /** Every file that the compiler read. */
  Set<String> files() {
    return files;
  }

  /** The system's headers that the headers' own files include. */
  List<String> foreign() {
    return List.copyOf(foreign);
  }

  /** Those that are defined at the end. */
  Map<String, Macro> macros() {
    return macros;
  }

  private void add(String text) {
    if (text.startsWith("# ")) {
      mark(text);
      return;
    }
    if (text.startsWith("#define ")) {
      Macro macro = Macro.parse(text.substring("#define ".length()), isOwn(file));
      macros.put(macro.name(), macro);
    } else if (text.startsWith("#undef ")) {
      macros.remove(text.substring("#undef ".length()).strip());
    } else if (text.startsWith("#include")) {
      included = text.substring(text.indexOf(' ') + 1).replaceFirst(" /\\*.*", "");
    } else if (!text.isEmpty() && (text.charAt(0) != '#' || text.startsWith("#pragma"))) {
      starts.add(code.length());
      origins.add(new Origin(file, line));
      code.append(text).append('\n');
    }
    line++;
  }

  /** After a marker's file come flags: 1 on entering the file, and 3 if it is the system's. */
  private void mark(String marker) {
    int open = marker.indexOf('"');
    int close = marker.lastIndexOf('"');
    String next = paths.computeIfAbsent(marker.substring(open + 1, close), Preprocessed::unescaped);
    boolean system = marker.indexOf('3', close) > 0;
    if (marker.startsWith(" 1", close + 1) && !next.startsWith("<")) {
      enter(next, system);
    }
    file = next;
    line = Integer.parseInt(marker.substring(2, open - 1));
    inSystem = system;
  }

  private void enter(String next, boolean system) {
    String name = included.length() < 2 ? "" : included.substring(1, included.length() - 1);
    boolean part =
        inSystem
            && (included.startsWith("\"")
                || (ofApple && name.matches("(.*/)?_.*") && !name.contains("_types")));
    files.add(next);
    if (file.equals(Clang.SOURCE) || headers.contains(name) || (isOwn(file) && (part || !system))) {
      ownFiles.add(next);
    } else if (isOwn(file)) {
      foreign.add(name);
    }
    included = "";
  }

  /** A marker has a path as a string literal, with the bytes beyond ASCII in octal. */
  private static String unescaped(String literal) {
    String bytes = literal.indexOf('\\') < 0 ? literal : literal.translateEscapes();
    return new String(bytes.getBytes(ISO_8859_1), UTF_8);
  }
}
