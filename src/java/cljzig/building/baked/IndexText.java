package cljzig.building.baked;

import static cljzig.base.data.Edn.quote;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.signature.Effect;
import clojure.lang.EdnReader;
import clojure.lang.PersistentArrayMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;

/** A baked index as EDN. Every later release must read what this one writes. */
public final class IndexText {
  /**
   * Covers the index's shape, the digests in it, and all that {@code cljzig.running.memory.Abi}
   * describes.
   */
  static final long FORMAT = 3;

  /** A library of the index's list, which functions refer to by its place there. */
  private record Listed(String target, BakedIndex.File file) {}

  private IndexText() {}

  /** {@code where} names the index in messages. */
  public static BakedIndex parse(String text, String where) {
    long format;
    try {
      Object data = EdnReader.readString(text, PersistentArrayMap.EMPTY);
      format = field(data, "format", Long.class);
      if (format >= 1 && format <= FORMAT) {
        List<Listed> libraries = new ArrayList<>();
        for (Object library : Data.items(Data.get(data, "libraries"))) {
          libraries.add(new Listed(field(library, "target", String.class), file(library)));
        }
        List<BakedIndex.Function> functions = new ArrayList<>();
        for (Object function : Data.items(field(data, "functions", List.class))) {
          functions.add(
              function(
                  function, format == 1 ? ownLibraries(function) : exports(function, libraries)));
        }
        return new BakedIndex(functions);
      }
    } catch (RuntimeException e) {
      throw Failure.of("bake-corrupt", where + " is not a baked index.").explaining(e).build();
    }
    throw Failure.of(
            "unsupported-bake-format",
            "%s has format %s, and this clj-zig reads formats 1 to %s. Upgrade clj-zig."
                .formatted(where, format, FORMAT))
        .with("format", format)
        .build();
  }

  static boolean isFormat1(String text) {
    return text.matches("(?s)\\{:format 1\\s.*");
  }

  /** The same text for the same index, whatever the printer's settings. */
  public static String print(BakedIndex index) {
    List<Listed> listed = new ArrayList<>();
    StringJoiner functions = new StringJoiner("\n  ", "[", "]");
    for (BakedIndex.Function function : index.functions()) {
      StringJoiner inputs = new StringJoiner("\n    ", "{", "}");
      function.inputs().forEach((name, digest) -> inputs.add(quote(name) + " " + quote(digest)));
      StringJoiner exports = new StringJoiner(" ", "[", "]");
      function.exports().forEach((target, export) -> exports.add(print(target, export, listed)));
      functions.add(
          "{:name %s :contract %s :in %s\n   :inputs\n   %s}"
              .formatted(quote(function.name()), quote(function.contract()), exports, inputs));
    }
    StringJoiner libraries = new StringJoiner("\n  ", "[", "]");
    for (Listed library : listed) {
      StringJoiner errors = new StringJoiner(" ", "\n   :errors [", "]").setEmptyValue("");
      library.file().errors().forEach(name -> errors.add(quote(name)));
      libraries.add(
          "{:target %s :digest %s\n   :resource %s%s}"
              .formatted(
                  quote(library.target()),
                  quote(library.file().digest()),
                  quote(library.file().resource()),
                  errors));
    }
    return "{:format %s\n :libraries\n %s\n :functions\n %s}\n"
        .formatted(FORMAT, libraries, functions);
  }

  private static String print(String target, BakedIndex.Export export, List<Listed> listed) {
    Listed library = new Listed(target, export.library());
    if (!listed.contains(library)) {
      listed.add(library);
    }
    int number = listed.indexOf(library);
    StringBuilder effects = new StringBuilder();
    export.effects().stream()
        .sorted()
        .forEach(effect -> effects.append(" :" + effect.key() + " true"));
    return export.suffix().isEmpty() && effects.isEmpty()
        ? String.valueOf(number)
        : "{:library %s :suffix %s%s}".formatted(number, quote(export.suffix()), effects);
  }

  private static BakedIndex.Function function(
      Object data, SortedMap<String, BakedIndex.Export> exports) {
    SortedMap<String, String> inputs = new TreeMap<>();
    for (Map.Entry<?, ?> input : Data.entries(field(data, "inputs", Map.class))) {
      inputs.put((String) input.getKey(), (String) input.getValue());
    }
    return new BakedIndex.Function(
        field(data, "name", String.class), field(data, "contract", String.class), inputs, exports);
  }

  private static SortedMap<String, BakedIndex.Export> exports(
      Object function, List<Listed> libraries) {
    SortedMap<String, BakedIndex.Export> exports = new TreeMap<>();
    for (Object place : Data.items(field(function, "in", List.class))) {
      Long number = place instanceof Long plain ? plain : field(place, "library", Long.class);
      String suffix = place instanceof Long ? "" : field(place, "suffix", String.class);
      Listed library = libraries.get(number.intValue());
      exports.put(
          library.target(),
          new BakedIndex.Export(
              library.file(), suffix, Effect.withKeys(key -> Data.isSet(place, key))));
    }
    return exports;
  }

  /** In format 1 each function has a library of its own for each target. */
  private static SortedMap<String, BakedIndex.Export> ownLibraries(Object function) {
    SortedMap<String, BakedIndex.Export> exports = new TreeMap<>();
    for (Map.Entry<?, ?> library : Data.entries(field(function, "libraries", Map.class))) {
      exports.put(
          (String) library.getKey(), new BakedIndex.Export(file(library.getValue()), "", Set.of()));
    }
    return exports;
  }

  private static BakedIndex.File file(Object data) {
    List<String> errors = new ArrayList<>();
    for (Object name : Data.items(Data.get(data, "errors"))) {
      errors.add((String) name);
    }
    return new BakedIndex.File(
        field(data, "resource", String.class), field(data, "digest", String.class), errors);
  }

  private static <T> T field(Object map, String key, Class<T> type) {
    return type.cast(Objects.requireNonNull(Data.get(map, key), key));
  }
}
