package cljzig.building.baked;

import cljzig.building.cache.FileNames;
import cljzig.model.signature.Effect;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is baked of one namespace for one target. {@link IndexText} reads and writes it.
 *
 * @param probe if the target is a {@link Variant}, the library that says whether it runs here
 */
public record BakedIndex(
    long format,
    String target,
    @Nullable File probe,
    List<Export> functions,
    List<BakedReflection> reflections) {
  /**
   * Covers the index's shape, the digests in it, and all that {@code cljzig.running.memory.Abi}
   * describes.
   */
  public static final long FORMAT = 3;

  public static final String INDEXES = "clj-zig/baked";
  public static final String LIBRARIES = "clj-zig/native";

  /**
   * Which arity or comptime instance a function is.
   *
   * @param contract a digest of the forms that define it
   * @param inputs a digest of each thing that those forms lead to, by kind and name
   */
  public record Source(String name, String contract, SortedMap<String, String> inputs) {}

  /**
   * A function in a library.
   *
   * @param suffix what its symbol has after the function's own, to tell it from other arities
   */
  public record Export(Source source, File library, String suffix, Set<Effect> effects) {}

  /** A library. {@code errors} are in the order of their numbers, if it has handles. */
  public record File(long format, String resource, String digest, List<String> errors) {
    public static File of(String resource, byte[] bytes, List<String> errors) {
      return new File(FORMAT, resource, LibraryFile.of(bytes).digest(), errors);
    }

    /** Whether these are its bytes, but for a signature. */
    public boolean matches(byte[] bytes) {
      LibraryFile file = LibraryFile.of(bytes);
      return format < 3 ? file.hadDigest(digest) : file.digest().equals(digest);
    }
  }

  public boolean isEmpty() {
    return functions.isEmpty() && reflections.isEmpty();
  }

  /** Every file that it names. */
  public List<File> libraries() {
    return Stream.concat(functions.stream().map(Export::library), Stream.ofNullable(probe))
        .toList();
  }

  public BakedIndex keeping(Predicate<Export> function, Predicate<BakedReflection> reflection) {
    return new BakedIndex(
        format,
        target,
        probe,
        functions.stream().filter(function).toList(),
        reflections.stream().filter(reflection).toList());
  }

  /** The resource that marks a namespace as baked. Before format 3 it held every target's index. */
  public static String marker(String namespace) {
    return INDEXES + "/" + FileNames.unique(namespace) + ".edn";
  }

  public static String resource(String target, String namespace) {
    return INDEXES + "/" + target + "/" + FileNames.unique(namespace) + ".edn";
  }

  /** The resource folder of a namespace's libraries for one target. */
  public static String folder(String target, String namespace) {
    return LIBRARIES + "/" + target + "/" + FileNames.unique(namespace);
  }

  public static boolean isSafeTargetId(String id) {
    return FileNames.unique(id).equals(id);
  }
}
