package cljzig.building.codegen;

import cljzig.model.analysis.Renaming;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.ZigSource;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The listings of several functions as one Zig file, in which each means what it means alone. What
 * they declare alike is declared once, which is how they come to share it. Where a name means two
 * things, or is also some local's, its declarations are renamed.
 */
public final class MergedFile {
  private static final String VERSION = "__v";
  private static final Pattern VERSIONS = Pattern.compile(VERSION + "\\d+\\b");

  /**
   * Where a line of this file came from.
   *
   * @param listings the indexes of those that have it; {@code line} is in the first of them
   * @param indent how many columns stand before it there
   */
  public record Line(List<Integer> listings, int line, int indent) {}

  /** A top-level declaration of one listing. Equal meanings can be one declaration. */
  private record Declaration(Fragment text, @Nullable String name, String meaning) {}

  private record Emitted(@Nullable String name, List<Integer> listings) {}

  private final StringBuilder text = new StringBuilder();
  private final List<Line> lines = new ArrayList<>();

  private MergedFile() {}

  /** The first listing is copied whole, so a body's file keeps its comments and its shape. */
  public static MergedFile of(List<Listing> listings) {
    MergedFile file = new MergedFile();
    if (listings.size() == 1) {
      file.append(listings.getFirst().text(), List.of(0), 1, 0);
    } else {
      file.merge(listings);
    }
    return file;
  }

  /** A name from the compiler, as it was before any renaming. */
  public static String original(String name) {
    return VERSIONS.matcher(name).replaceAll("");
  }

  public String text() {
    return text.toString();
  }

  public @Nullable Line line(int number) {
    return number >= 1 && number <= lines.size() ? lines.get(number - 1) : null;
  }

  private void merge(List<Listing> listings) {
    List<Part> parts = new ArrayList<>();
    for (Listing listing : listings) {
      parts.add(new Part(parts.size(), listing));
    }
    Set<String> taken = new HashSet<>();
    Set<String> contested = new HashSet<>();
    Map<String, String> meanings = new HashMap<>();
    for (Part part : parts) {
      taken.addAll(part.locals());
      part.named.forEach(
          (name, declaration) -> {
            if (!meanings
                .computeIfAbsent(name, _ -> declaration.meaning())
                .equals(declaration.meaning())) {
              contested.add(name);
            }
          });
    }
    Map<String, Emitted> emitted = new HashMap<>();
    for (Part part : parts) {
      add(part, contested, taken, emitted);
    }
  }

  private void add(
      Part part, Set<String> contested, Set<String> taken, Map<String, Emitted> emitted) {
    Map<String, String> renamed = new HashMap<>();
    IdentityHashMap<Fragment, List<Integer>> fresh = new IdentityHashMap<>();
    for (Declaration declaration : part.declarations) {
      String name = declaration.name();
      Emitted as =
          emitted.computeIfAbsent(
              part.meaningInFull(declaration, contested),
              _ -> new Emitted(name == null ? null : free(name, taken), new ArrayList<>()));
      if (as.listings().isEmpty()) {
        fresh.put(declaration.text(), as.listings());
      }
      as.listings().add(part.index);
      if (name != null && as.name() != null && !name.equals(as.name())) {
        renamed.put(name, as.name());
      }
    }
    int done = 0;
    for (Declaration declaration : part.declarations) {
      Fragment fragment = declaration.text();
      List<Integer> users = fresh.get(fragment);
      if (users != null) {
        int start = part.index == 0 ? done : fragment.start();
        done = fragment.end();
        String code = part.renaming.apply(start, done, renamed);
        append(
            part.index == 0 ? code : code + "\n", users, part.lineOf(start), part.indentOf(start));
      }
    }
    if (part.index == 0) {
      text.append('\n');
    }
  }

  private static String free(String name, Set<String> taken) {
    String candidate = name;
    for (int version = 2; !taken.add(candidate); version++) {
      candidate = name + VERSION + version;
    }
    return candidate;
  }

  /** {@code code} goes on with the last line, if that is unfinished. */
  private void append(String code, List<Integer> listings, int firstLine, int indent) {
    int line = firstLine;
    for (int i = 0; i < code.length(); i++) {
      if (text.isEmpty() || text.charAt(text.length() - 1) == '\n') {
        lines.add(new Line(listings, line, line == firstLine ? indent : 0));
      }
      text.append(code.charAt(i));
      line += code.charAt(i) == '\n' ? 1 : 0;
    }
  }

  /** One listing, cut into its top-level declarations. */
  private static final class Part {
    final int index;
    final Renaming renaming;
    final List<Declaration> declarations = new ArrayList<>();
    final Map<String, Declaration> named = new HashMap<>();
    private final int[] lineStarts;
    private final Map<String, Set<String>> mentions = new HashMap<>();

    Part(int index, Listing listing) {
      this.index = index;
      ZigSource source = ZigSource.of(listing.text(), new ZigSource.Unfiled("generated"));
      renaming = new Renaming(source);
      lineStarts = listing.lineStarts();
      for (Fragment fragment : Fragment.declarations(source)) {
        int line = lineOf(fragment.start());
        // The same words in two files are two variables.
        String owner =
            listing.isWrapper(line)
                ? "#" + index
                : fragment.declares("var") || fragment.text().indexOf('{') >= 0
                    ? listing.homeOf(line)
                    : "";
        Declaration declaration =
            new Declaration(fragment, fragment.name(), owner + "\n" + fragment.text());
        declarations.add(declaration);
        if (declaration.name() != null && !listing.isWrapper(line)) {
          named.put(declaration.name(), declaration);
        }
      }
    }

    Set<String> locals() {
      Set<String> locals = new HashSet<>(renaming.names());
      for (Declaration declaration : declarations) {
        locals.remove(declaration.name());
      }
      return locals;
    }

    /** With the meaning of each contested name that it leads to. */
    String meaningInFull(Declaration declaration, Set<String> contested) {
      if (contested.isEmpty()) {
        return declaration.meaning();
      }
      Set<String> reached = new TreeSet<>();
      Deque<String> wanted = new ArrayDeque<>(mentionedBy(declaration));
      for (String name = wanted.poll(); name != null; name = wanted.poll()) {
        Declaration next = named.get(name);
        if (next != null && reached.add(name)) {
          wanted.addAll(mentions.computeIfAbsent(name, _ -> mentionedBy(next)));
        }
      }
      reached.retainAll(contested);
      StringJoiner meaning = new StringJoiner("\0").add(declaration.meaning());
      for (String name : reached) {
        meaning.add(Objects.requireNonNull(named.get(name)).meaning());
      }
      return meaning.toString();
    }

    int lineOf(int offset) {
      int found = Arrays.binarySearch(lineStarts, offset);
      return found >= 0 ? found + 1 : -found - 1;
    }

    int indentOf(int offset) {
      return offset - lineStarts[lineOf(offset) - 1];
    }

    private Set<String> mentionedBy(Declaration declaration) {
      return renaming.mentionedIn(declaration.text().start(), declaration.text().end());
    }
  }
}
