package cljzig.building.compiler;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import cljzig.base.data.Digest;
import cljzig.building.cache.Cache;
import cljzig.building.ir.Partition;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Spares a quick build what an earlier one has compiled: the code from outside the user's files,
 * which an edit seldom changes. Its object is cached by its IR.
 */
final class QuickModules {
  private static final String REST = "rest";

  /** A smaller program takes less time than a second run of LLVM takes to start. */
  private static final int WORTHWHILE = 64 << 10;

  private final Partition partition;
  private final Path folder;
  private final Cache cache;
  private final Cache.Entry entry;

  private QuickModules(Partition partition, Recipe recipe, Path folder, Cache cache) {
    this.partition = partition;
    this.folder = folder;
    this.cache = cache;
    Digest digest = new Digest().add(recipe.version() + " " + recipe.moduleFlags());
    // Debug information names the build's folder, which is another each time.
    digest.add(partition.rest().replace(String.valueOf(folder.getFileName()), ""));
    entry = new Cache.Entry("quick-objects", digest.key(), "o");
  }

  /** Null if the IR is to stay whole, as for macOS, where lines are read from one object. */
  static @Nullable QuickModules of(String ir, Recipe recipe, Path folder, Cache cache) {
    Partition partition =
        ir.length() < WORTHWHILE || recipe.target().extension().equals("dylib")
            ? null
            : Partition.of(ir, path -> ZigBuild.nameInRecipe(path) != null);
    return partition == null ? null : new QuickModules(partition, recipe, folder, cache);
  }

  /** Writes the user's part to {@code main}, and returns the compiler's input for the rest. */
  String write(Path main) throws IOException {
    Files.writeString(main, partition.edited(), ISO_8859_1);
    Path object = cache.find(entry);
    if (object != null) {
      return object.toString();
    }
    Files.writeString(folder.resolve(REST + ".ll"), partition.rest(), ISO_8859_1);
    return REST + ".ll";
  }

  /** After a build that succeeded. */
  void keep() throws IOException {
    try (Stream<Path> files = Files.walk(folder.resolve("cache").resolve("o"))) {
      List<Path> objects =
          files.filter(file -> file.endsWith(REST + ".o") || file.endsWith(REST + ".obj")).toList();
      if (!objects.isEmpty()) {
        cache.publish(entry, Files.readAllBytes(objects.getFirst()));
      }
    }
  }
}
