package cljzig.building.artifact;

import cljzig.building.codegen.MergedFile;
import cljzig.model.analysis.Body;
import cljzig.model.syntax.ZigSource;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Turns the names that Zig gives in one library into names that hold in any. */
final class StableNames {
  /** The numbers that Zig gives to anonymous types and to instances differ between builds. */
  static final Pattern NUMBERED =
      Pattern.compile("__(anon|func|struct|enum|union|opaque)_\\d+|\\.\\d+$");

  /** Zig does not say which arguments an instance of a function has, nor all of a large one. */
  private static final Pattern AMBIGUOUS =
      Pattern.compile(
          "__(anon|func)_\\d|\\.\\.\\.|\\(.*(__impl|__(struct|enum|union|opaque)_\\d).*\\)");

  private static final String BODY = "__impl";

  private final LibrarySource source;

  /** By what Zig puts before the names that a file declares. */
  private final Map<String, String> files = new HashMap<>();

  private @Nullable Pattern qualified;

  StableNames(LibrarySource source) {
    this.source = source;
    source.fileNames().forEach(file -> files.put(qualifier(file), file));
  }

  /** Whether different globals of two libraries could both have this name. */
  static boolean isAmbiguous(String name) {
    return AMBIGUOUS.matcher(name).find();
  }

  /** Of a type, a function or a global. */
  String of(String name) {
    if (qualified == null) {
      qualified =
          Pattern.compile(
              files.keySet().stream()
                  .sorted(Comparator.comparingInt(String::length).reversed())
                  .map(Pattern::quote)
                  .collect(Collectors.joining("|", "(?<![\\w.-])(", ")(\\w*)")));
    }
    return qualified.matcher(unnumbered(name)).replaceAll(this::requalified);
  }

  /** Null for one that is generated. */
  SharedGlobals.@Nullable Global identify(GlobalUsage.Global found) {
    String file = found.file();
    String name = unnumbered(found.name());
    boolean inRecipe = source.fileNames().contains(file);
    if (inRecipe && name.startsWith(qualifier(file))) {
      name = name.substring(qualifier(file).length());
    }
    int open = name.indexOf('(');
    if (open >= 0) {
      name = name.substring(0, open) + of(name.substring(open));
    }
    if (!inRecipe) {
      return new SharedGlobals.Global(file, name, false);
    }
    LibrarySource.Line line = source.line(file, found.line());
    ZigSource text = line == null ? source.imported(file) : line.listing().sourceOf(line.line());
    if (line != null && text != null && name.startsWith(BODY + ".")) {
      ZigFunction function = source.functions().get(line.function());
      String which =
          function.name()
              + "/"
              + function.arguments()
              + ((Body.Inline) function.body()).constants();
      return new SharedGlobals.Global(which, name.substring(BODY.length() + 1), true);
    }
    return text == null ? null : new SharedGlobals.Global(text.origin().home(), name, false);
  }

  /**
   * Where a file lies depends on the whole library, and so does which generated file has the
   * namespace's declarations.
   */
  private String requalified(MatchResult match) {
    String file = files.getOrDefault(match.group(1), "");
    String declared = match.group(2);
    boolean ofNamespace =
        declared.equals(BODY)
            || source.functionsIn(file).stream().anyMatch(each -> each.reach().declares(declared));
    return Matcher.quoteReplacement(
        (ofNamespace ? "" : qualifier(file.substring(file.lastIndexOf('/') + 1))) + declared);
  }

  private static String unnumbered(String name) {
    return NUMBERED.matcher(MergedFile.original(name)).replaceAll("");
  }

  private static String qualifier(String file) {
    return file.replaceFirst("\\.zig$", "").replace('/', '.') + ".";
  }
}
