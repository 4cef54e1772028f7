package cljzig.model.signature;

import java.util.Arrays;
import java.util.Locale;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** What a function's compiled code may do, that its signature does not show. */
public enum Effect {
  /** It looks up the names of errors for itself. */
  NAMES_ERRORS,
  /** It uses a global variable that can hold a pointer. */
  GLOBAL_POINTERS,
  /** It can reach the C library's {@code free}. */
  FREES;

  /** As the cache and a baked index spell it. */
  public String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public static Set<Effect> withKeys(Predicate<String> isPresent) {
    return Arrays.stream(values())
        .filter(effect -> isPresent.test(effect.key()))
        .collect(Collectors.toUnmodifiableSet());
  }
}
