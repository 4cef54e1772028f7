package cljzig.artifact;

import cljzig.contract.Data;
import cljzig.contract.Failure;
import clojure.lang.EdnReader;
import clojure.lang.PersistentArrayMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * What is baked for one namespace, as the resource {@code clj-zig/baked/<ns>.edn}. Every later
 * release must read what this one writes.
 */
public record BakedIndex(List<Function> functions) {
  /**
   * Covers this file's shape, the digests in it, and all that {@code cljzig.call.Abi} describes.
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
    Object data;
    try {
      data = EdnReader.readString(text, PersistentArrayMap.EMPTY);
    } catch (RuntimeException e) {
      throw Failure.of("bake-corrupt", where + " is not a baked index.").causedBy(e).build();
    }
    Object format = Data.get(data, "format");
    if (!Long.valueOf(FORMAT).equals(format)) {
      throw Failure.of(
              "unsupported-bake-format",
              where
                  + " has format "
                  + format
                  + ", and this clj-zig reads format "
                  + FORMAT
                  + ". Upgrade clj-zig.")
          .with("format", format)
          .build();
    }
    List<Function> functions = new ArrayList<>();
    for (Object function : Data.items(Data.get(data, "functions"))) {
      SortedMap<String, String> inputs = new TreeMap<>();
      for (Map.Entry<?, ?> input : Data.entries(Data.get(function, "inputs"))) {
        inputs.put(String.valueOf(input.getKey()), String.valueOf(input.getValue()));
      }
      SortedMap<String, Library> libraries = new TreeMap<>();
      for (Map.Entry<?, ?> library : Data.entries(Data.get(function, "libraries"))) {
        libraries.put(
            String.valueOf(library.getKey()),
            new Library(text(library.getValue(), "resource"), text(library.getValue(), "digest")));
      }
      functions.add(
          new Function(text(function, "name"), text(function, "contract"), inputs, libraries));
    }
    return new BakedIndex(functions);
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

  private static String text(Object map, String key) {
    return String.valueOf(Data.get(map, key));
  }

  private static String quote(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }
}
