package cljzig.defining.bake;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.options.Options;
import clojure.lang.Symbol;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What {@code bake!} was asked for.
 *
 * @param variants whether to bake those that gain, beside those that the targets name
 */
public record BakeRequest(
    List<Symbol> namespaces, Path out, RequestedTargets targets, boolean variants) {
  private static final List<String> KEYS =
      List.of(":ns", ":out", ":targets", ":variants", ":glibc", ":x86-64-v3");

  public static BakeRequest parse(Object request) {
    for (Map.Entry<?, ?> entry : Data.entries(request)) {
      if (!KEYS.contains(String.valueOf(entry.getKey()))) {
        throw Failure.of(
                "bad-option",
                "bake! takes " + String.join(", ", KEYS) + ", and not " + entry.getKey() + ".")
            .with("key", entry.getKey())
            .build();
      }
    }
    List<Symbol> namespaces = namespaces(Data.get(request, "ns"));
    Object out = Data.get(request, "out");
    if (out != null && Files.isRegularFile(Path.of(out.toString()))) {
      throw Options.badOption("out", out, "a folder");
    }
    Object variants = Data.get(request, "variants");
    if (variants != null && !(variants instanceof Boolean)) {
      throw Options.badOption("variants", variants, "true or false");
    }
    // To say :x86-64-v3 false has always meant no variant.
    Object wanted = variants != null ? variants : Data.get(request, "x86-64-v3");
    return new BakeRequest(
        namespaces,
        Path.of(out == null ? "resources" : out.toString()),
        RequestedTargets.parse(request),
        !Boolean.FALSE.equals(wanted));
  }

  private static List<Symbol> namespaces(@Nullable Object form) {
    List<Object> names = Data.items(form instanceof Collection ? form : Data.vector(form));
    if (names.isEmpty() || !names.stream().allMatch(Symbol.class::isInstance)) {
      throw Options.badOption("ns", form, "the symbol of a namespace, or several");
    }
    return names.stream().map(Symbol.class::cast).distinct().toList();
  }
}
