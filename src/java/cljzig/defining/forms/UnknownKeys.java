package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.data.Suggestions;
import cljzig.base.host.Notices;
import cljzig.building.baked.BakedResources;
import cljzig.model.options.ModuleRef;
import cljzig.model.options.Options;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Speaks up about the keys of a map that nothing reads. A near miss of a known key is an error. Any
 * other may be the user's own, and gets a notice.
 *
 * @param place what the map belongs to, such as "the type Point"
 */
public record UnknownKeys(Symbol namespace, String place) {

  /** The known keys are spelled without their colons. */
  public void check(@Nullable Object map, List<String> known) {
    check(map, known, (_, _) -> true);
  }

  /**
   * For a map in which users keep keys of their own. One is taken for a slip only if its value is
   * of the class that the option takes.
   */
  void check(@Nullable Object map, Map<String, Class<?>> known) {
    List<String> names = List.copyOf(known.keySet());
    check(map, names, (meant, value) -> Objects.requireNonNull(known.get(meant)).isInstance(value));
  }

  private void check(
      @Nullable Object map, List<String> known, BiPredicate<String, @Nullable Object> suits) {
    for (Map.Entry<?, ?> entry : Data.entries(map)) {
      Object key = entry.getKey();
      String name = key instanceof Keyword keyword ? keyword.sym.toString() : String.valueOf(key);
      if (!(key instanceof Keyword && known.contains(name))) {
        String meant = Suggestions.nearMiss(name, known);
        report(key, meant != null && suits.test(meant, entry.getValue()) ? meant : null);
      }
    }
  }

  /** For {@code zig-deps}, and for a body's {@code {:zig/file ..}}. */
  void checkOptions(@Nullable Object options) {
    Options.requireKnownKeys(options);
    check(options, Options.keys());
    checkModules(options);
  }

  void checkNamespaceOptions(@Nullable Object options) {
    checkOptions(options);
    for (String key : Options.OF_ONE_FUNCTION) {
      if (Data.get(options, key) != null) {
        ignore(Data.keyword(key), "It is about one function, and goes in its defnz.");
      }
    }
  }

  /** Most of an attr-map is metadata, so only a slip in the namespace of an option stands out. */
  void checkAttributes(@Nullable Object attributes) {
    for (Map.Entry<?, ?> entry : Data.entries(attributes)) {
      if (entry.getKey() instanceof Keyword key && key.getNamespace() != null) {
        String own = Suggestions.nearMiss(key.getNamespace(), List.of("clj-zig"));
        String meant = own + "/" + key.getName();
        if (!key.getNamespace().equals(own) && Options.keys().contains(meant)) {
          report(key, meant);
        }
      }
    }
  }

  public void checkModules(@Nullable Object options) {
    for (Map.Entry<?, ?> module : Data.entries(Data.get(options, "zig/modules"))) {
      new UnknownKeys(namespace, "the module " + module.getKey())
          .check(module.getValue(), ModuleRef.KEYS);
    }
  }

  private void report(@Nullable Object key, @Nullable String meant) {
    if (meant == null) {
      ignore(key, "It is not an option there.");
    } else if (BakedResources.isBaked(namespace.toString())) {
      // A jar that was published with the slip must go on loading.
      ignore(key, "Did you mean :" + meant + "?");
    } else {
      throw Failure.of(
              "unknown-zig-option",
              spelled(key) + " is not an option of " + place + ". Did you mean :" + meant + "?")
          .with("key", key)
          .build();
    }
  }

  private void ignore(@Nullable Object key, String why) {
    Notices.say("Ignoring " + spelled(key) + " in " + place + ", in " + namespace + ". " + why);
  }

  private static String spelled(@Nullable Object key) {
    return key instanceof Keyword ? key.toString() : "the key that is " + Data.describe(key);
  }
}
