package cljzig.building.external;

import cljzig.base.data.Digest;
import cljzig.model.options.Options;
import java.io.File;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/**
 * One file of {@code :c/sources}.
 *
 * @param digest of its name and text, and of the headers that it plainly includes
 * @param computesInclude whether any of those has a macro name a header
 */
record CSource(Path file, String digest, boolean computesInclude) {
  /** How far below an include path a header that a macro names is looked for. */
  private static final int HEADER_DEPTH = 3;

  private static final Pattern HEADER = Pattern.compile("[^.].*\\.(h|hh|hpp|hxx|inc|inl|def)");
  private static final Pattern CPP = Pattern.compile(".*\\.(cc|cpp|cxx|C|mm)");
  private static final Pattern C_OR_CPP = Pattern.compile("[^.].*\\.(c|cc|cpp|cxx|C)");
  private static final Pattern KNOWN_TO_ZIG = Pattern.compile(".*\\.(c|cc|cpp|cxx|C|m|mm|s|S)");

  static List<CSource> read(List<Path> files, Options options, Headers headers) {
    Map<Path, FileSummary> summaries = new HashMap<>();
    List<CSource> sources = new ArrayList<>();
    for (Path file : files) {
      FileSummary summary = FileSummary.of(file);
      List<String> includes = new ArrayList<>(options.cFlags().includes());
      includes.addAll(summary.includes());
      Digest digest = new Digest().add(file.getFileName().toString()).add(summary.digest());
      boolean computes = summary.computesInclude();
      for (Path path : headers.reachedFrom(includes, file).keySet()) {
        FileSummary header = summaries.computeIfAbsent(path, FileSummary::of);
        digest.add(header.digest());
        computes |= header.computesInclude();
      }
      sources.add(new CSource(file, digest.key(), computes));
    }
    return sources;
  }

  /** Changes whenever their objects may. Which of them did is for the compiler to say. */
  static String digestOf(List<CSource> sources, Options options) {
    Digest digest = new Digest();
    sources.forEach(source -> digest.add(source.digest()));
    List<Path> computing =
        sources.stream().filter(CSource::computesInclude).map(CSource::file).toList();
    return addNameable(digest, computing, options).key();
  }

  /** Adds every header that a macro in one of those files could name. */
  static Digest addNameable(Digest digest, List<Path> includers, Options options) {
    Set<Path> folders = new LinkedHashSet<>();
    for (Path includer : includers) {
      folders.add(includer.resolveSibling(""));
      options.texts("c/include-path").forEach(folder -> folders.add(Path.of(folder)));
      options.cFlags().folders().forEach(folder -> folders.add(Path.of(folder)));
    }
    for (Path folder : folders) {
      for (Path header : FileTrees.files(folder, HEADER_DEPTH, HEADER.asMatchPredicate())) {
        digest.add(FileSummary.of(header).digest());
      }
    }
    return digest;
  }

  /** What an absolute file, folder or glob stands for on this machine. */
  static List<Path> filesOf(String pattern) {
    File given = new File(pattern);
    if (given.isFile()) {
      return List.of(given.toPath());
    }
    if (given.isDirectory()) {
      return FileTrees.files(given.toPath(), FileTrees.ANY_DEPTH, C_OR_CPP.asMatchPredicate());
    }
    // The folders that exist are meant as they are spelled, brackets and all.
    File base = given;
    while (base != null && !base.isDirectory()) {
      base = base.getParentFile();
    }
    String glob = base == null ? "" : given.getPath().substring(base.getPath().length());
    return base == null || !glob.matches(".*[*?\\[{].*")
        ? List.of()
        : matching(base.toPath(), glob.replace(File.separatorChar, '/').replaceFirst("^/", ""));
  }

  private static List<Path> matching(Path folder, String glob) {
    PathMatcher matcher;
    try {
      // In Java's globs, **/ would be at least one folder.
      matcher = FileSystems.getDefault().getPathMatcher("glob:" + glob.replace("**/", "{,**/}"));
    } catch (PatternSyntaxException _) {
      throw Options.badOption("c/sources", glob, "files, folders and well-formed globs");
    }
    int depth = glob.contains("**") ? FileTrees.ANY_DEPTH : glob.split("/", -1).length;
    return FileTrees.files(folder, depth, KNOWN_TO_ZIG.asMatchPredicate()).stream()
        .filter(file -> matcher.matches(folder.relativize(file)))
        .toList();
  }

  String name() {
    return file.getFileName().toString();
  }

  boolean isCpp() {
    return CPP.matcher(name()).matches() || name().endsWith(".hpp");
  }

  /** How the compiler is given it. A single-header library is compiled as a source. */
  List<String> arguments() {
    return KNOWN_TO_ZIG.matcher(name()).matches()
        ? List.of(file.toString())
        : List.of("-x", isCpp() ? "c++" : "c", file.toString());
  }
}
