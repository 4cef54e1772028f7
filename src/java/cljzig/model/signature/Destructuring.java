package cljzig.model.signature;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Named;
import clojure.lang.Symbol;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A map binding.
 *
 * @param keys the key that each local is found under, in the order of the Zig parameters
 * @param whole the {@code :as} name
 * @param defaults the {@code :or} map, by local
 */
public record Destructuring(
    Map<Symbol, Object> keys, @Nullable Symbol whole, Map<Symbol, Object> defaults) {

  public static Destructuring parse(IPersistentMap binding) {
    Map<Symbol, Object> keys = new LinkedHashMap<>();
    Map<Symbol, Object> defaults = new LinkedHashMap<>();
    Symbol whole = null;
    for (Map.Entry<?, ?> entry : Data.entries(binding)) {
      Object value = entry.getValue();
      String directive = entry.getKey() instanceof Keyword keyword ? keyword.getName() : "";
      if (entry.getKey() instanceof Symbol local && value != null) {
        keys.put(Data.bare(local), value);
      } else if (directive.equals("as") && value instanceof Symbol name) {
        whole = Data.bare(name);
      } else if (directive.equals("or") && value instanceof IPersistentMap) {
        for (Map.Entry<?, ?> fallback : Data.entries(value)) {
          defaults.put(local(fallback.getKey(), binding), fallback.getValue());
        }
      } else if (entry.getKey() instanceof Keyword keyword && value instanceof IPersistentVector) {
        for (Object name : Data.items(value)) {
          keys.put(local(name, binding), key(keyword, (Named) name, binding));
        }
      } else {
        throw invalid(binding);
      }
    }
    return new Destructuring(keys, whole, defaults);
  }

  private static Symbol local(@Nullable Object name, IPersistentMap binding) {
    if (name instanceof Named named) {
      return Symbol.intern(null, named.getName());
    }
    throw invalid(binding);
  }

  private static Object key(Keyword directive, Named name, IPersistentMap binding) {
    String space =
        directive.getNamespace() != null ? directive.getNamespace() : name.getNamespace();
    return switch (directive.getName()) {
      case "keys" -> Keyword.intern(space, name.getName());
      case "syms" -> Symbol.intern(space, name.getName());
      case "strs" -> name.getName();
      default -> throw invalid(binding);
    };
  }

  private static ExceptionInfo invalid(IPersistentMap binding) {
    return Failure.of(
            "invalid-binding",
            "A map binding holds local-and-key pairs, :keys, :strs, :syms, :or and :as, and does"
                + " not nest.")
        .with("binding", binding)
        .build();
  }
}
