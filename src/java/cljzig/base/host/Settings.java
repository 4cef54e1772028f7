package cljzig.base.host;

import cljzig.base.data.Failure;
import clojure.lang.ExceptionInfo;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The library's settings. The setting {@code cache-dir} is the system property {@code
 * clj-zig.cache-dir}, or else the environment variable {@code CLJ_ZIG_CACHE_DIR}. Each is read
 * afresh, and an empty value counts as none.
 */
public final class Settings {
  private Settings() {}

  public static @Nullable String get(String name) {
    String value = System.getProperty(property(name));
    if (value == null || value.isEmpty()) {
      value = System.getenv(variable(name));
    }
    return value == null || value.isEmpty() ? null : value;
  }

  /** Reads a whole number above zero, or throws {@code :clj-zig/bad-setting}. */
  public static long positive(String name, long fallback) {
    String value = get(name);
    if (value == null) {
      return fallback;
    }
    long number;
    try {
      number = Long.parseLong(value.strip());
    } catch (NumberFormatException e) {
      number = 0;
    }
    if (number <= 0) {
      throw invalid(name, value, "a whole number above zero");
    }
    return number;
  }

  /** Both spellings of a setting, for a message. */
  public static String describe(String name) {
    return variable(name) + " (or the system property " + property(name) + ")";
  }

  /** The {@code :clj-zig/bad-setting} failure for a value that is not what was expected. */
  public static ExceptionInfo invalid(String name, String value, String expected) {
    return Failure.of(
            "bad-setting", describe(name) + " must be " + expected + ", not \"" + value + "\".")
        .with("setting", property(name))
        .with("value", value)
        .build();
  }

  private static String property(String name) {
    return "clj-zig." + name;
  }

  private static String variable(String name) {
    return "CLJ_ZIG_" + name.toUpperCase(Locale.ROOT).replace('-', '_');
  }
}
