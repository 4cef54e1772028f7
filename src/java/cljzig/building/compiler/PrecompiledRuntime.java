package cljzig.building.compiler;

import cljzig.base.data.Digest;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;

/** The object of {@code precompiled.zig}, which is built once for each cache. */
final class PrecompiledRuntime {
  private static final String OBJECT = "precompiled.o";

  private PrecompiledRuntime() {}

  /**
   * Puts it in a build's folder, and tells the runtime so through the unit.
   *
   * @return what to link; nothing if the library is to compile that part for itself
   */
  static List<String> addTo(Path folder, Recipe recipe, Toolchain zig, Cache cache)
      throws IOException {
    if (!serves(recipe) || !(copy(folder, recipe, cache) || build(folder, recipe, zig, cache))) {
      return List.of();
    }
    Files.writeString(
        folder.resolve(ZigBuild.UNIT).resolve(recipe.unit()),
        "\npub const __links_precompiled = true;\n",
        StandardOpenOption.APPEND);
    return List.of(OBJECT);
  }

  /** The tracker changes what that part allocates with, and macOS how it keeps thread-locals. */
  private static boolean serves(Recipe recipe) {
    return !recipe.portable()
        && recipe.target().extension().equals("so")
        && !recipe.options().isSet("zig/track-allocations")
        && recipe.files().containsKey(recipe.unit());
  }

  private static boolean copy(Path folder, Recipe recipe, Cache cache) throws IOException {
    Path cached = cache.find(entry(recipe));
    if (cached == null) {
      return false;
    }
    try {
      Files.write(folder.resolve(OBJECT), Files.readAllBytes(cached));
      return true;
    } catch (NoSuchFileException _) {
      // Evicted meanwhile.
      return false;
    }
  }

  private static boolean build(Path folder, Recipe recipe, Toolchain zig, Cache cache)
      throws IOException {
    List<String> arguments = new ArrayList<>(List.of("build-obj", "-lc", "-fPIC", "-fllvm"));
    arguments.addAll(List.of("-OReleaseSafe", "-fno-strip", "-fno-omit-frame-pointer"));
    arguments.addAll(
        List.of("-ffunction-sections", "--cache-dir", "cache", "-femit-bin=" + OBJECT));
    arguments.addAll(recipe.target().arguments(recipe.version()));
    arguments.add(ZigBuild.RUNTIME + "/precompiled.zig");
    if (zig.run(arguments, folder).exitCode() != 0) {
      return false;
    }
    cache.publish(entry(recipe), Files.readAllBytes(folder.resolve(OBJECT)));
    return true;
  }

  private static Cache.Entry entry(Recipe recipe) {
    Digest digest = new Digest().add(recipe.version().toString()).add(ZigRuntime.FINGERPRINT);
    return new Cache.Entry(
        "clj-zig-runtime-object", digest.add(recipe.target().fingerprint()).key(), "o");
  }
}
