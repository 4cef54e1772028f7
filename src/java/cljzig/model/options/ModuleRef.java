package cljzig.model.options;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import clojure.lang.IPersistentMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One entry of {@code :zig/modules}.
 *
 * @param path where the source is, if it is on this machine
 * @param sha the commit of a pinned module
 * @param root the root file of a pinned module, within its repository
 * @param version the release of Zig that it says it needs
 */
public record ModuleRef(
    String name,
    @Nullable String path,
    @Nullable String sha,
    @Nullable String root,
    @Nullable String version) {

  public static final List<String> KEYS = List.of("path", "git/sha", "root", "zig/version");

  private static final List<String> RESERVED = List.of("std", "builtin", "root");

  public boolean isPinned() {
    return sha != null && root != null;
  }

  /** Refuses a module that asks for another release. */
  public void requireVersion(ZigVersion used) {
    if (version != null && ZigVersion.named(version) != used) {
      String remedy =
          ZigVersion.named(version) == null
              ? "It can ask for " + ZigVersion.choices()
              : "Set :zig/version \"" + version + "\" in zig-deps";
      throw refusal(
              "module-zig-version-mismatch",
              name,
              "asks for Zig " + version + ", not " + used + ". " + remedy)
          .with("requested", version)
          .with("pinned", used.toString())
          .build();
    }
  }

  /** Sorted by name. */
  static List<ModuleRef> parseAll(@Nullable Object modules) {
    if (modules != null && !(modules instanceof IPersistentMap)) {
      throw Failure.of(
              "bad-modules",
              ":zig/modules takes a map from names to modules, not " + Data.describe(modules) + ".")
          .with("modules", modules)
          .build();
    }
    Map<String, ModuleRef> sorted = new TreeMap<>();
    for (Map.Entry<?, ?> entry : Data.entries(modules)) {
      ModuleRef module = parse(entry.getKey(), entry.getValue());
      sorted.put(module.name(), module);
    }
    return List.copyOf(sorted.values());
  }

  private static ModuleRef parse(@Nullable Object key, @Nullable Object ref) {
    if (!(key instanceof String name) || name.isEmpty() || name.contains("=")) {
      throw refusal("bad-module-name", key, "is not named by a string that @import can take")
          .build();
    }
    if (RESERVED.contains(name)) {
      throw refusal("reserved-module-name", name, "has a name that Zig keeps for itself").build();
    }
    if (!(ref instanceof IPersistentMap)) {
      throw refusal("bad-module-ref", name, "must be a map, such as {:path \"root.zig\"}").build();
    }
    ModuleRef module =
        new ModuleRef(
            name,
            text(ref, "path"),
            text(ref, "git/sha"),
            text(ref, "root"),
            text(ref, "zig/version"));
    if (module.path() == null && !module.isPinned()) {
      throw refusal("module-missing-root", name, "needs :path, or both :git/sha and :root").build();
    }
    if (ZigVersion.named(module.version()) == null) {
      module.requireVersion(ZigVersion.DEFAULT);
    }
    return module;
  }

  private static @Nullable String text(Object ref, String key) {
    Object value = Data.get(ref, key);
    return value == null ? null : value.toString();
  }

  private static Failure refusal(String code, @Nullable Object name, String complaint) {
    return Failure.of(code, "The module " + name + " " + complaint + ".").with("module", name);
  }
}
