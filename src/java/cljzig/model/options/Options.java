package cljzig.model.options;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.data.Suggestions;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Named;
import clojure.lang.PersistentArrayMap;
import clojure.lang.Sequential;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The options of a function, from {@code zig-deps}, its attr-map and its file descriptor. */
public record Options(IPersistentMap map) {
  public static final Options NONE = new Options(PersistentArrayMap.EMPTY);

  /** Flags for the compiler. Once a namespace sets one, a function cannot unset it. */
  public static final List<String> FLAGS =
      List.of("zig/single-threaded", "zig/pic", "zig/stack-check", "zig/track-allocations");

  public static final List<String> PATHS =
      List.of("c/include-path", "c/system-include-path", "c/link-path");

  /** The options that change how a library is called, and so travel with a spec. */
  public static final List<String> OF_CALLS =
      List.of(
          "clj-zig/errors",
          "clj-zig/nested-records",
          "clj-zig/critical",
          "clj-zig/in-place",
          "clj-zig/read-ahead",
          "clj-zig/synchronized");

  /** The options that are about one function, and mean nothing in {@code zig-deps}. */
  public static final List<String> OF_ONE_FUNCTION =
      List.of("zig/file", "zig/fn", "zig/raw", "zig/symbol", "clj-zig/comptime-values");

  private static final List<String> OTHERS =
      List.of(
          "zig/version",
          "zig/optimize",
          "zig/cpu",
          "zig/panic-fn",
          "zig/modules",
          "zig/packages",
          "c/link",
          "c/sources",
          "c/flags",
          "clj-zig/spec");

  private static final List<String> MODES =
      List.of("Debug", "ReleaseSafe", "ReleaseFast", "ReleaseSmall");

  private static final List<String> KEYS = List.copyOf(keys());
  private static final int MAX_READ_AHEAD = 1 << 16;

  /** Checks the options among the entries of {@code map}, and ignores other entries. */
  public static Options of(@Nullable Object map) {
    requireKnownKeys(map);
    Options options = new Options(select(map));
    options.validate();
    return options;
  }

  /** Reads the unqualified options that the data functions take. */
  public static Options ofUnqualified(@Nullable Object map) {
    IPersistentMap qualified = select(map);
    for (String key : keys()) {
      Object value = Data.get(map, key.substring(key.indexOf('/') + 1));
      boolean mode = key.equals("zig/optimize") && value instanceof String;
      qualified = Data.assoc(qualified, key, mode ? Keyword.intern((String) value) : value);
    }
    return of(qualified);
  }

  /** The entries of {@code map} whose keys are in this library's namespaces. */
  public static IPersistentMap select(@Nullable Object map) {
    IPersistentMap selected = PersistentArrayMap.EMPTY;
    for (Map.Entry<?, ?> entry : Data.entries(map)) {
      if (entry.getKey() instanceof Keyword key
          && key.getNamespace() != null
          && List.of("zig", "c", "clj-zig").contains(key.getNamespace())) {
        selected = selected.assoc(key, entry.getValue());
      }
    }
    return selected;
  }

  public static void requireKnownKeys(@Nullable Object map) {
    requireKnownKeys(map, KEYS);
  }

  public static void requireKnownKeys(@Nullable Object map, List<String> known) {
    for (Map.Entry<?, ?> entry : Data.entries(select(map))) {
      String key = ((Keyword) entry.getKey()).sym.toString();
      if (!known.contains(key)) {
        String hint =
            known.isEmpty() ? "" : " Did you mean :" + Suggestions.nearest(key, known) + "?";
        throw Failure.of("unknown-zig-option", ":" + key + " is not an option here." + hint)
            .with("key", entry.getKey())
            .build();
      }
    }
  }

  /** These options, overridden key by key. */
  public Options with(Options overrides) {
    IPersistentMap merged = Data.merge(map, overrides.map);
    for (String flag : FLAGS) {
      merged = isSet(flag) ? Data.assoc(merged, flag, true) : merged;
    }
    return new Options(merged);
  }

  public Options with(String key, Object value) {
    return new Options(Data.assoc(map, key, value));
  }

  /** These options, with the modules, the packages and the C of {@code other} too. */
  public Options withLibrariesOf(Options other) {
    IPersistentMap merged = map;
    for (String key : List.of("zig/modules", "zig/packages")) {
      if (other.isSet(key)) {
        merged =
            Data.assoc(merged, key, Data.merge(Data.merge(Data.map(), other.get(key)), get(key)));
      }
    }
    for (String key : Stream.concat(Stream.of("c/link", "c/sources"), PATHS.stream()).toList()) {
      if (other.isSet(key)) {
        List<String> both =
            Stream.concat(texts(key).stream(), other.texts(key).stream()).distinct().toList();
        merged = Data.assoc(merged, key, Data.vectorOf(both));
      }
    }
    for (String key : List.of("c/flags", "zig/version")) {
      merged = isSet(key) ? merged : Data.assoc(merged, key, other.get(key));
    }
    return new Options(merged);
  }

  /** What {@code @import} can name through them. */
  public List<String> moduleNames() {
    return Stream.concat(
            modules().stream().map(ModuleRef::name), packages().stream().map(PackageRef::name))
        .toList();
  }

  public Options without(List<String> keys) {
    IPersistentMap rest = map;
    for (String key : keys) {
      rest = rest.without(Data.keyword(key));
    }
    return new Options(rest);
  }

  public @Nullable Object get(String key) {
    return Data.get(map, key);
  }

  public boolean isSet(String key) {
    return Data.isSet(map, key);
  }

  /** The value of an option that is a name or a path. */
  public @Nullable String text(String key) {
    Object value = get(key);
    return value == null ? null : text(key, value);
  }

  /** The value of an option that is one string or several. */
  public List<String> texts(String key) {
    Object value = get(key);
    List<String> texts = new ArrayList<>();
    for (Object item :
        value instanceof Sequential || value == null ? Data.items(value) : List.of(value)) {
      texts.add(text(key, item));
    }
    return texts;
  }

  public String optimize() {
    return get("zig/optimize") instanceof Keyword mode ? mode.getName() : "ReleaseSafe";
  }

  /** Null if they name none. */
  public @Nullable ZigVersion version() {
    return ZigVersion.named(get("zig/version"));
  }

  public boolean throwsErrors() {
    return Data.keyword("throw").equals(get("clj-zig/errors"));
  }

  public int readAhead() {
    return get("clj-zig/read-ahead") instanceof Number count ? count.intValue() : 1;
  }

  public List<ModuleRef> modules() {
    return ModuleRef.parseAll(get("zig/modules"));
  }

  public List<PackageRef> packages() {
    return PackageRef.parseAll(get("zig/packages"));
  }

  public CFlags cFlags() {
    return new CFlags(texts("c/flags"));
  }

  private void validate() {
    Object mode = get("zig/optimize");
    if (mode != null && !(mode instanceof Keyword k && MODES.contains(k.sym.toString()))) {
      throw wrong("bad-optimize-mode", "zig/optimize", mode, "one of :" + String.join(", :", MODES))
          .with("mode", mode)
          .build();
    }
    Object version = get("zig/version");
    if (version != null && version() == null) {
      throw wrong("unsupported-zig-version", "zig/version", version, ZigVersion.choices())
          .with("supported", Data.vectorOf(ZigVersion.supported()))
          .build();
    }
    requireBoolean("zig/track-allocations", "bad-track-allocations");
    requireBoolean("clj-zig/critical", "bad-option");
    requireBoolean("clj-zig/in-place", "bad-option");
    requireBoolean("clj-zig/synchronized", "bad-option");
    requireBoolean("clj-zig/nested-records", "bad-option");
    Object errors = get("clj-zig/errors");
    if (errors != null && !throwsErrors() && !Data.keyword("return").equals(errors)) {
      throw badOption("clj-zig/errors", errors, ":throw or :return");
    }
    Object ahead = get("clj-zig/read-ahead");
    if (ahead != null && !(ahead instanceof Long n && n >= 1 && n <= MAX_READ_AHEAD)) {
      throw badOption("clj-zig/read-ahead", ahead, "an integer from 1 to " + MAX_READ_AHEAD);
    }
    for (String key : List.of("zig/file", "zig/fn", "zig/symbol", "zig/cpu", "zig/panic-fn")) {
      text(key);
    }
    texts("c/link");
    for (String key : PATHS) {
      texts(key);
    }
    List<ModuleRef> modules = modules();
    if (isSet("c/sources") || isSet("c/flags")) {
      texts("c/sources");
      cFlags().validate();
    }
    if (isSet("zig/packages")) {
      packages().forEach(each -> each.requireNoneOf(modules));
    }
  }

  private void requireBoolean(String key, String code) {
    Object value = get(key);
    if (value != null && !(value instanceof Boolean)) {
      throw wrong(code, key, value, "true or false").build();
    }
  }

  static String text(String key, @Nullable Object value) {
    String text = "";
    if (value instanceof Named name) {
      text = name.getName();
    } else if (value instanceof String || value instanceof File || value instanceof Path) {
      text = value.toString();
    }
    if (text.isEmpty() || text.indexOf('\0') >= 0) {
      throw badOption(key, value, "a name or a path");
    }
    return text;
  }

  public static ExceptionInfo badOption(String key, @Nullable Object value, String expected) {
    return wrong("bad-option", key, value, expected).build();
  }

  private static Failure wrong(String code, String key, @Nullable Object value, String expected) {
    return Failure.of(
            code, ":" + key + " takes " + expected + ", not " + Data.describe(value) + ".")
        .with("key", Data.keyword(key))
        .with("value", value);
  }

  public static List<String> keys() {
    List<String> keys = new ArrayList<>(OTHERS);
    for (List<String> group : List.of(FLAGS, PATHS, OF_CALLS, OF_ONE_FUNCTION)) {
      keys.addAll(group);
    }
    return keys;
  }
}
