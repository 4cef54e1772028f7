package cljzig.building.compiler;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.cache.Cache;
import cljzig.building.toolchain.Toolchain;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/** {@code cpu.zig} as a library, which tells a consumer which of a jar's variants will run. */
public final class CpuProbeLibrary {
  private static final String ROOT = "probe.zig";
  private static final String EXPORT =
      "export fn clj_zig_cpu_level() u64 { return @import(\"cpu.zig\").level(); }";

  private CpuProbeLibrary() {}

  public static Recipe recipe(Target target, ZigVersion version) {
    SortedMap<String, byte[]> files = new TreeMap<>(ZigRuntime.FILES);
    files.keySet().retainAll(List.of("cpu.zig"));
    files.put(ROOT, EXPORT.getBytes(StandardCharsets.UTF_8));
    Options options = Options.of(Data.map("zig/version", version.toString()));
    Linkage none = new Linkage(new TreeMap<>(), List.of(), List.of(), List.of(), "");
    return new Recipe(ROOT, files, options, none, target, true);
  }

  public static byte[] build(Recipe recipe) {
    ZigBuild.Result result = ZigBuild.run(recipe, Toolchain.get(recipe.version()), new Cache());
    byte[] library = result.library();
    if (library == null) {
      throw Failure.of("zig/compile-failed", result.stderr()).build();
    }
    return library;
  }
}
