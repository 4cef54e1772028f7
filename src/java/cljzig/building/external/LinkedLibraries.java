package cljzig.building.external;

import cljzig.building.compiler.Target;
import cljzig.model.options.Options;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The libraries of {@code :c/link}, and which of them are static archives. */
final class LinkedLibraries {
  /** Zig has these for every target. */
  private static final List<String> STANDARD =
      List.of("c", "m", "pthread", "dl", "rt", "util", "c++", "stdc++");

  /** In the linker's order of preference. */
  private static final List<String> FILES = List.of("lib%s.so", "lib%s.dylib", "lib%s.a", "%s.lib");

  private final List<String> names;
  private final List<String> folders;

  LinkedLibraries(Options options) {
    names = options.texts("c/link");
    folders = options.texts("c/link-path");
  }

  /** Those that must be on this machine. */
  List<String> ofThisMachine() {
    return names.stream().filter(name -> !isStandard(name)).toList();
  }

  static boolean isStandard(String name) {
    return STANDARD.contains(name);
  }

  /** Of each that lies on the link paths. */
  SortedMap<String, String> digests() {
    SortedMap<String, String> digests = new TreeMap<>();
    for (String name : names) {
      Path file = find(name, folders);
      if (file != null) {
        String kind = isArchive(file) ? "archive:" : "library:";
        digests.putIfAbsent(kind + file.getFileName(), FileSummary.of(file).digest());
      }
    }
    return digests;
  }

  CCode code(Target target) {
    List<String> searched = new ArrayList<>(folders);
    searched.addAll(target.libraryFolders());
    List<CCode.Part> archives = new ArrayList<>();
    List<String> libraries = new ArrayList<>();
    for (String name : names) {
      Path file = find(name, isStandard(name) ? folders : searched);
      if (file != null && isArchive(file)) {
        archives.add(new CCode.Part(file.toString(), file));
      } else if (!List.of("pthread", "dl", "rt", "util").contains(name)
          || target.triple() == null) {
        // Elsewhere these are part of the C library, and Windows has no files of their names.
        libraries.add("-l" + name);
      }
    }
    return new CCode(archives, ofThisMachine().isEmpty() ? List.of() : folders, libraries);
  }

  /** A name may be the archive's own, as in {@code libz.a} or the linker's {@code :libz.a}. */
  private static @Nullable Path find(String name, List<String> folders) {
    List<String> files =
        name.endsWith(".a")
            ? List.of(name.replaceFirst("^:", ""))
            : FILES.stream().map(pattern -> pattern.replace("%s", name)).toList();
    List<String> places = new ArrayList<>(folders);
    if (name.endsWith(".a")) {
      places.add(Path.of("").toAbsolutePath().toString());
    }
    for (String folder : places) {
      for (String file : files) {
        if (Files.isRegularFile(Path.of(folder).resolve(file))) {
          return Path.of(folder).resolve(file);
        }
      }
    }
    return null;
  }

  private static boolean isArchive(Path file) {
    return file.toString().endsWith(".a");
  }
}
