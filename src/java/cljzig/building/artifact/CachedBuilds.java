package cljzig.building.artifact;

import cljzig.base.debug.DebugInfo;
import cljzig.base.host.Host;
import cljzig.building.cache.Cache;
import cljzig.building.compiler.Recipe;
import cljzig.building.toolchain.Toolchain;
import clojure.lang.Symbol;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Libraries for this machine, through the cache. */
public final class CachedBuilds {
  /** In the notes of a set that did not build: the indexes of those functions that did. */
  private static final String INSTEAD = "instead ";

  private final Cache cache = new Cache();

  /** Whether any library of the namespace has been built here. */
  public boolean hasAny(Symbol namespace) {
    return cache.hasAny(namespace.toString());
  }

  /** The library that {@link #build} gave for this source before, if it is still there. */
  public @Nullable Library find(LibrarySource wanted) {
    for (Supplier<LibrarySource> reading : wanted.readings()) {
      LibrarySource source = reading.get();
      Cache.Entry entry = entry(source);
      String notes = cache.findNotes(entry);
      GlobalUsage survey = GlobalUsage.parse(notes);
      Path path = survey == null || !source.misfits().isEmpty() ? null : cache.find(entry);
      if (survey != null && path != null) {
        return Library.local(path, source, survey, true);
      }
      if (notes != null && notes.startsWith(INSTEAD)) {
        return findPart(wanted, notes.substring(INSTEAD.length()));
      }
    }
    return null;
  }

  /** Whoever waits for another's build of the same library then finds it in the cache. */
  public Library findOrBuild(LibrarySource wanted, Toolchain zig) {
    return cache.exclusively(
        entry(wanted), () -> Objects.requireNonNullElseGet(find(wanted), () -> build(wanted, zig)));
  }

  public Library build(LibrarySource wanted, Toolchain zig) {
    return publish(wanted, new Builder(zig, cache).build(wanted));
  }

  private Library publish(LibrarySource wanted, Builder.Output output) {
    LibrarySource source = output.source();
    Cache.Entry entry = entry(source);
    cache.publishSource(entry, source.text());
    cache.publishNotes(entry, output.survey().print());
    if (output.object() != null) {
      cache.publishAs(entry, DebugInfo.OBJECT, output.object());
    }
    Path path = cache.publish(entry, output.bytes());
    if (source.functions().size() < wanted.functions().size() && wanted.misfits().isEmpty()) {
      StringJoiner kept = new StringJoiner(" ", INSTEAD, "");
      source.functions().forEach(function -> kept.add("" + wanted.functions().indexOf(function)));
      cache.publishNotes(entry(wanted), kept.toString());
    }
    return Library.local(path, source, output.survey(), false);
  }

  /** A copy under another name, which the system loads with globals of its own. */
  public Library copy(Library library, String suffix) {
    Cache.Entry entry = entryOfCopy(library, suffix);
    try {
      byte[] bytes = Files.readAllBytes(library.path());
      LibrarySource source = library.source();
      if (source != null) {
        cache.publishSource(entry, source.text());
      }
      Path object = library.path().resolveSibling(DebugInfo.OBJECT);
      if (Files.exists(object)) {
        cache.publishAs(entry, DebugInfo.OBJECT, Files.readAllBytes(object));
      }
      return library.at(cache.publish(entry, bytes));
    } catch (IOException _) {
      // It was cleaned away, which the attempt to load this will find.
      return library.at(library.path().resolveSibling(suffix));
    }
  }

  /** The name of its folder in the cache, or if it is a copy, of its original's. */
  public static String originalOf(Library library) {
    String folder = String.valueOf(library.path().resolveSibling("").getFileName());
    int dot = folder.indexOf('.', folder.lastIndexOf('-'));
    return dot < 0 ? folder : folder.substring(0, dot);
  }

  /** An entry's folder has its name, a hyphen and its key. */
  private static Cache.Entry entryOfCopy(Library library, String suffix) {
    String folder = originalOf(library);
    int hyphen = folder.lastIndexOf('-');
    return new Cache.Entry(
        folder.substring(0, hyphen),
        folder.substring(hyphen + 1) + "." + suffix,
        Host.libraryExtension());
  }

  static Cache.Entry entry(LibrarySource source) {
    Recipe recipe = source.recipe();
    return new Cache.Entry(
        source.functions().getFirst().spec().namespace().toString(),
        recipe.key(),
        recipe.target().extension());
  }

  private @Nullable Library findPart(LibrarySource wanted, String indexes) {
    List<ZigFunction> all = wanted.functions();
    Set<String> kept = Set.copyOf(List.of(indexes.split(" ", -1)));
    List<ZigFunction> part =
        IntStream.range(0, all.size())
            .filter(i -> i == 0 || kept.contains(String.valueOf(i)))
            .mapToObj(all::get)
            .toList();
    return part.size() == all.size() ? null : find(new LibrarySource(part, wanted.setting()));
  }
}
