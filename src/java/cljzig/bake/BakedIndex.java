package cljzig.bake;

import cljzig.cache.FileNames;
import cljzig.compiler.Target;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import clojure.lang.EdnReader;
import clojure.lang.PersistentArrayMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * What is baked for one namespace, as the resource {@code clj-zig/baked/<ns>.edn}. Every later
 * release must read what this one writes.
 */
public record BakedIndex(List<Function> functions) {
  /**
   * Covers this file's shape, the digests in it, and all that {@code cljzig.memory.Abi} describes.
   */
  public static final long FORMAT = 1;

  static final String LIBRARIES = "clj-zig/native";

  /**
   * One arity or specialisation.
   *
   * @param contract a digest of the forms that define it
   * @param inputs a digest of each thing that those forms lead to, by kind and name
   * @param libraries by target id
   */
  public record Function(
      String name,
      String contract,
      SortedMap<String, String> inputs,
      SortedMap<String, Library> libraries) {}

  public record Library(String resource, String digest) {}

  public static String resource(String namespace) {
    return "clj-zig/baked/" + FileNames.unique(namespace) + ".edn";
  }

  /** The resource folder of a namespace's libraries for one target. */
  public static String folder(String target, String namespace) {
    return LIBRARIES + "/" + target + "/" + FileNames.unique(namespace);
  }

  public static String resource(Target target, String namespace, String name, String key) {
    String stem = FileNames.readable(name) + "-" + key;
    return folder(target.id(), namespace) + "/" + stem + "/lib" + stem + "." + target.extension();
  }

  public static boolean isSafeTargetId(String id) {
    return FileNames.unique(id).equals(id);
  }

  /** Parses an index. {@code where} names it in messages. */
  public static BakedIndex parse(String text, String where) {
    long format;
    try {
      Object data = EdnReader.readString(text, PersistentArrayMap.EMPTY);
      format = field(data, "format", Long.class);
      if (format == FORMAT) {
        return new BakedIndex(
            Data.items(field(data, "functions", List.class)).stream()
                .map(BakedIndex::function)
                .toList());
      }
    } catch (RuntimeException e) {
      throw Failure.of("bake-corrupt", where + " is not a baked index.").explaining(e).build();
    }
    throw Failure.of(
            "unsupported-bake-format",
            "%s has format %s, and this clj-zig reads format %s. Upgrade clj-zig."
                .formatted(where, format, FORMAT))
        .with("format", format)
        .build();
  }

  /** The same text for the same index, whatever the printer's settings. */
  public String print() {
    StringJoiner all = new StringJoiner("\n  ", "{:format " + FORMAT + "\n :functions\n [", "]}\n");
    for (Function function : functions) {
      StringJoiner inputs = new StringJoiner("\n    ", "{", "}");
      function.inputs().forEach((name, digest) -> inputs.add(quote(name) + " " + quote(digest)));
      StringJoiner libraries = new StringJoiner("\n    ", "{", "}");
      function
          .libraries()
          .forEach(
              (target, library) ->
                  libraries.add(
                      "%s {:resource %s :digest %s}"
                          .formatted(
                              quote(target), quote(library.resource()), quote(library.digest()))));
      all.add(
          "{:name %s\n   :contract %s\n   :inputs\n   %s\n   :libraries\n   %s}"
              .formatted(quote(function.name()), quote(function.contract()), inputs, libraries));
    }
    return all.toString();
  }

  private static Function function(Object data) {
    SortedMap<String, String> inputs = new TreeMap<>();
    for (Map.Entry<?, ?> input : Data.entries(field(data, "inputs", Map.class))) {
      inputs.put((String) input.getKey(), (String) input.getValue());
    }
    SortedMap<String, Library> libraries = new TreeMap<>();
    for (Map.Entry<?, ?> library : Data.entries(field(data, "libraries", Map.class))) {
      libraries.put(
          (String) library.getKey(),
          new Library(
              field(library.getValue(), "resource", String.class),
              field(library.getValue(), "digest", String.class)));
    }
    return new Function(
        field(data, "name", String.class),
        field(data, "contract", String.class),
        inputs,
        libraries);
  }

  private static <T> T field(Object map, String key, Class<T> type) {
    return type.cast(Objects.requireNonNull(Data.get(map, key), key));
  }

  private static String quote(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }
}
