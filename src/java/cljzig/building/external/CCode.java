package cljzig.building.external;

import cljzig.base.data.Digest;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Compiled code that a build links, and what that code needs in turn.
 *
 * @param folders where shared libraries are, when linking and when loading
 * @param libraries the linker's flags for those, such as {@code -lz}
 */
record CCode(List<Part> parts, List<String> folders, List<String> libraries) {
  /**
   * An object or a static archive.
   *
   * @param origin what the user knows it as: a source, an archive, a package's library
   */
  record Part(String origin, Path file) {}

  CCode plus(CCode more) {
    return new CCode(
        Stream.concat(parts.stream(), more.parts.stream()).distinct().toList(),
        Stream.concat(folders.stream(), more.folders.stream()).distinct().toList(),
        Stream.concat(libraries.stream(), more.libraries.stream()).toList());
  }

  /** The flags that put the parts inside the library that is built, where only it sees them. */
  List<String> linkedIn() {
    List<String> flags = new ArrayList<>();
    for (Part part : parts) {
      flags.add(part.file().toString());
    }
    if (!parts.isEmpty()) {
      flags.add("-Bsymbolic");
    }
    flags.addAll(libraryFlags());
    return flags;
  }

  /** For {@code zig build-lib}. */
  List<String> libraryFlags() {
    return libraryFlags(List.of("-rpath"));
  }

  /** For {@code zig cc}, which ignores a bare {@code -rpath}. */
  List<String> libraryFlagsOfCc() {
    return libraryFlags(List.of("-Xlinker", "-rpath", "-Xlinker"));
  }

  /** Each library comes once, since macOS refuses to load what names one twice. */
  private List<String> libraryFlags(List<String> beforeRunPath) {
    List<String> flags = new ArrayList<>();
    for (String folder : new LinkedHashSet<>(folders)) {
      flags.addAll(List.of("-L", folder));
      flags.addAll(beforeRunPath);
      flags.add(folder);
    }
    Set<String> named = new HashSet<>();
    for (Iterator<String> words = libraries.iterator(); words.hasNext(); ) {
      String word = words.next();
      List<String> library =
          word.matches("-\\w*framework") ? List.of(word, words.next()) : List.of(word);
      if (named.add(library.getLast())) {
        flags.addAll(library);
      }
    }
    return flags;
  }

  /** Adds the parts' contents and the libraries, and no path but those that a library records. */
  Digest addTo(Digest digest) {
    for (Part part : parts) {
      digest.add(FileSummary.of(part.file()).digest());
    }
    libraryFlags().forEach(digest::add);
    return digest;
  }
}
