package cljzig.building.baked;

import cljzig.building.cache.FileNames;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * What the compiler told of one form, so that a consumer need not ask.
 *
 * @param key says which form it is
 * @param inputs as for a baked function
 * @param data a map. When it is read from a jar, its {@code :format} is that of the jar
 */
public record BakedReflection(String key, SortedMap<String, String> inputs, Object data) {
  /** Format 2 kept them apart from the index. */
  public static final String FORMAT_2_FOLDER = "clj-zig/reflected";

  /** That of a form on this machine, unless one of its inputs is here and has changed. */
  public static @Nullable BakedReflection find(
      String namespace, String key, Map<String, String> present) {
    return BakedResources.search(
        namespace,
        index -> {
          for (BakedReflection baked : BakedResources.reflections(index, namespace)) {
            if (baked.key.equals(key) && baked.agreesWith(present)) {
              return baked;
            }
          }
          return null;
        });
  }

  public static String format2Resource(String target, String namespace) {
    return FORMAT_2_FOLDER + "/" + target + "/" + FileNames.unique(namespace) + ".edn";
  }

  public boolean isSameSourceAs(BakedReflection other) {
    return key.equals(other.key) && inputs.equals(other.inputs);
  }

  /** Whether a function uses this, and reads no file but those that this is of, as they are. */
  public boolean isSourceOf(BakedIndex.Source function) {
    Set<String> used = function.inputs().keySet();
    return (used.containsAll(inputs.keySet()) || used.stream().anyMatch(this::isGenerated))
        && agreesWith(function.inputs())
        && used.stream()
            .allMatch(input -> inputs.containsKey(input) || input.matches("(text|type):.*"));
  }

  /** A header's functions and types are declarations of their own, named after its import. */
  private boolean isGenerated(String input) {
    return input.startsWith("text:")
        && inputs.keySet().stream().anyMatch(root -> input.startsWith(root + "__"));
  }

  private boolean agreesWith(Map<String, String> present) {
    for (Map.Entry<String, String> input : inputs.entrySet()) {
      if (!present.getOrDefault(input.getKey(), input.getValue()).equals(input.getValue())) {
        return false;
      }
    }
    return true;
  }
}
