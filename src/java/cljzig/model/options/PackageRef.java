package cljzig.model.options;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.data.Suggestions;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Named;
import clojure.lang.Sequential;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One entry of {@code :zig/packages}. It has a path or a URL.
 *
 * @param name what {@code @import} calls it
 * @param module the package's own name for the module
 * @param options for its {@code build.zig}: each is a string, a {@link Path}, or a list of those
 */
public record PackageRef(
    String name,
    String module,
    @Nullable String path,
    @Nullable String url,
    @Nullable String hash,
    SortedMap<String, Object> options) {

  private static final List<String> KEYS = List.of(":path", ":url", ":hash", ":module", ":options");

  /** Build options that follow from the function's target and its {@code :zig/optimize}. */
  private static final List<String> OURS = List.of("target", "cpu", "optimize");

  /** Sorted by name. */
  static List<PackageRef> parseAll(@Nullable Object packages) {
    if (packages != null && !(packages instanceof IPersistentMap)) {
      throw Options.badOption("zig/packages", packages, "a map from names to packages");
    }
    Map<String, PackageRef> sorted = new TreeMap<>();
    for (Map.Entry<?, ?> entry : Data.entries(packages)) {
      PackageRef parsed = parse(entry.getKey(), entry.getValue());
      sorted.put(parsed.name(), parsed);
    }
    return List.copyOf(sorted.values());
  }

  /** The files among its options. */
  public List<Path> files() {
    return options.values().stream()
        .flatMap(PackageRef::words)
        .filter(Path.class::isInstance)
        .map(Path.class::cast)
        .toList();
  }

  /** All that tells it from another package, but for where it is kept. */
  public List<String> contract() {
    List<String> parts = new ArrayList<>(List.of("package " + name, module, "hash " + hash));
    options.forEach(
        (option, value) ->
            parts.add(option + "=" + words(value).map(w -> w instanceof Path ? "" : w).toList()));
    return parts;
  }

  private static Stream<?> words(Object value) {
    return value instanceof List<?> list ? list.stream() : Stream.of(value);
  }

  /** Starts a failure that is about this package. */
  public Failure failure(String code, String complaint) {
    return failure(code, name, complaint);
  }

  void requireNoneOf(List<ModuleRef> modules) {
    if (modules.stream().anyMatch(other -> other.name().equals(name))) {
      throw refusal(name, "has the same name as one of :zig/modules");
    }
  }

  private static PackageRef parse(@Nullable Object key, @Nullable Object ref) {
    if (!(key instanceof String name) || !isImportable(name)) {
      throw refusal(key, "is not named by a string that @import can take");
    }
    if (!(ref instanceof IPersistentMap)) {
      throw refusal(name, "must be a map, such as {:path \"vendor/" + name + "\"}");
    }
    for (Map.Entry<?, ?> entry : Data.entries(ref)) {
      String given = String.valueOf(entry.getKey());
      if (!KEYS.contains(given)) {
        String hint = "Did you mean " + Suggestions.nearest(given, KEYS) + "?";
        throw failure("bad-package", name, "has the unknown key " + given + ". " + hint).build();
      }
    }
    String path = text(ref, "path");
    String url = text(ref, "url");
    String hash = text(ref, "hash");
    if ((path == null) == (url == null) || (path != null && hash != null)) {
      throw refusal(name, "needs either a :path, or a :url and its :hash");
    }
    if (url != null && !url.matches("[a-z+]+://\\S+")) {
      throw refusal(name, "has the :url " + url + ", which is not one");
    }
    String module = text(ref, "module");
    return new PackageRef(
        name, module == null ? name : module, path, url, hash, options(name, ref));
  }

  private static boolean isImportable(String name) {
    return name.matches("(?!-)[^=\\x00]+") && !List.of("std", "builtin", "root").contains(name);
  }

  private static SortedMap<String, Object> options(String name, Object ref) {
    Object given = Data.get(ref, "options");
    if (given != null && !(given instanceof IPersistentMap)) {
      throw refusal(name, "takes a map as its :options, not " + Data.describe(given));
    }
    SortedMap<String, Object> options = new TreeMap<>();
    for (Map.Entry<?, ?> entry : Data.entries(given)) {
      String option = word(name, entry.getKey()).toString();
      if (option.isEmpty() || OURS.contains(option)) {
        throw refusal(name, "cannot be given the option \"" + option + "\"");
      }
      if (entry.getValue() instanceof Sequential) {
        List<Object> words = new ArrayList<>();
        for (Object item : Data.items(entry.getValue())) {
          words.add(value(name, item));
        }
        options.put(option, words);
      } else if (entry.getValue() != null) {
        options.put(option, value(name, entry.getValue()));
      }
    }
    return options;
  }

  /** A value as it would follow {@code -Dname=}. A keyword is an enum's member, as in a call. */
  private static Object value(String name, @Nullable Object value) {
    return value instanceof Keyword member ? member.getName().replace('-', '_') : word(name, value);
  }

  private static Object word(String name, @Nullable Object value) {
    if (value instanceof String || value instanceof Boolean || value instanceof Number) {
      return value.toString();
    }
    if (value instanceof File || value instanceof Path) {
      return Path.of(value.toString());
    }
    if (value instanceof Named named) {
      return named.getName();
    }
    throw refusal(name, "cannot have " + Data.describe(value) + " among its :options");
  }

  private static @Nullable String text(Object ref, String key) {
    Object value = Data.get(ref, key);
    return value == null ? null : Options.text(key, value);
  }

  private static ExceptionInfo refusal(@Nullable Object name, String complaint) {
    return failure("bad-package", name, complaint + ".").build();
  }

  private static Failure failure(String code, @Nullable Object name, String complaint) {
    return Failure.of(code, "The package " + name + " " + complaint).with("package", name);
  }
}
