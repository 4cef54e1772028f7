package cljzig.building.baked;

import static cljzig.base.data.Edn.quote;

import cljzig.base.data.Data;
import cljzig.base.data.Edn;
import cljzig.base.data.Failure;
import cljzig.model.signature.Effect;
import clojure.lang.EdnReader;
import clojure.lang.PersistentArrayMap;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A baked index as EDN. Every later release must read what this one writes. */
public final class IndexText {
  /** The same in every jar, so it does not matter whose is kept when jars are merged. */
  public static final String MARKER = "{:format " + BakedIndex.FORMAT + "}\n";

  private IndexText() {}

  /**
   * The indexes in a file: one, or none in a marker, or before format 3 that of each target.
   *
   * @param where names the file in messages
   */
  public static List<BakedIndex> parse(String text, String where) {
    if (text.equals(MARKER)) {
      return List.of();
    }
    long format;
    try {
      Object data = EdnReader.readString(text, PersistentArrayMap.EMPTY);
      format = field(data, "format", Long.class);
      if (format == 1 || format == 2) {
        return ofEveryTarget(data, format);
      }
      if (format == BakedIndex.FORMAT) {
        return Data.entries(data).size() == 1 ? List.of() : List.of(index(data));
      }
    } catch (RuntimeException e) {
      throw Failure.of("bake-corrupt", where + " is not a baked index.").explaining(e).build();
    }
    throw Failure.of(
            "unsupported-bake-format",
            "%s has format %s, and this clj-zig reads formats 1 to %s. Upgrade clj-zig."
                .formatted(where, format, BakedIndex.FORMAT))
        .with("format", format)
        .build();
  }

  static List<BakedReflection> parseFormat2Reflections(String text) {
    return reflections(EdnReader.readString(text, PersistentArrayMap.EMPTY), 2);
  }

  /** The same text for the same index, whatever the printer's settings. */
  public static String print(BakedIndex index) {
    List<BakedIndex.File> files =
        index.functions().stream().map(BakedIndex.Export::library).distinct().toList();
    StringJoiner libraries = new StringJoiner("\n  ", "[", "]");
    files.forEach(file -> libraries.add(print(file)));
    StringJoiner functions = new StringJoiner("\n  ", "[", "]");
    index.functions().forEach(one -> functions.add(print(one, files.indexOf(one.library()))));
    StringJoiner reflected = new StringJoiner("\n  ", "[", "]");
    for (BakedReflection one : index.reflections()) {
      Object data = Data.merge(Data.map(), one.data()).without(Data.keyword("format"));
      reflected.add(Edn.print(Data.map("key", one.key(), "inputs", one.inputs(), "data", data)));
    }
    String probe = index.probe() == null ? "" : "\n :probe " + print(index.probe());
    return "{:format %s\n :target %s%s\n :libraries\n %s\n :functions\n %s\n :reflected\n %s}\n"
        .formatted(index.format(), quote(index.target()), probe, libraries, functions, reflected);
  }

  private static String print(BakedIndex.File file) {
    String errors = file.errors().isEmpty() ? "" : "\n   :errors " + Edn.print(file.errors());
    return "{:digest %s :resource %s%s}"
        .formatted(quote(file.digest()), quote(file.resource()), errors);
  }

  private static String print(BakedIndex.Export function, int library) {
    BakedIndex.Source source = function.source();
    StringJoiner text =
        new StringJoiner(" ", "{", "\n   :inputs " + Edn.print(source.inputs()) + "}");
    text.add(":name " + quote(source.name())).add(":contract " + quote(source.contract()));
    text.add(":library " + library);
    if (!function.suffix().isEmpty()) {
      text.add(":suffix " + quote(function.suffix()));
    }
    function.effects().stream().sorted().forEach(effect -> text.add(":" + effect.key() + " true"));
    return text.toString();
  }

  private static BakedIndex index(Object data) {
    long format = BakedIndex.FORMAT;
    List<BakedIndex.File> libraries = new ArrayList<>();
    for (Object library : Data.items(Data.get(data, "libraries"))) {
      libraries.add(file(library, format));
    }
    List<BakedIndex.Export> functions = new ArrayList<>();
    for (Object function : Data.items(field(data, "functions", List.class))) {
      functions.add(function(source(function), libraries.get(number(function)), function));
    }
    Object probe = Data.get(data, "probe");
    return new BakedIndex(
        format,
        field(data, "target", String.class),
        probe == null ? null : file(probe, format),
        functions,
        reflections(Data.get(data, "reflected"), format));
  }

  /** In format 1 a function has a library for each target, and in format 2 their numbers. */
  private static List<BakedIndex> ofEveryTarget(Object data, long format) {
    List<Object> listed = Data.items(Data.get(data, "libraries"));
    SortedMap<String, BakedIndex> indexes = new TreeMap<>();
    for (Object function : Data.items(field(data, "functions", List.class))) {
      BakedIndex.Source source = source(function);
      if (format == 1) {
        for (Map.Entry<?, ?> own : Data.entries(field(function, "libraries", Map.class))) {
          functionsOf(indexes, (String) own.getKey(), format)
              .add(function(source, file(own.getValue(), format), null));
        }
      } else {
        for (Object place : Data.items(field(function, "in", List.class))) {
          Object library = listed.get(number(place));
          functionsOf(indexes, field(library, "target", String.class), format)
              .add(function(source, file(library, format), place));
        }
      }
    }
    return List.copyOf(indexes.values());
  }

  private static List<BakedIndex.Export> functionsOf(
      Map<String, BakedIndex> indexes, String target, long format) {
    indexes.putIfAbsent(target, new BakedIndex(format, target, null, new ArrayList<>(), List.of()));
    return Objects.requireNonNull(indexes.get(target)).functions();
  }

  private static int number(Object place) {
    return (place instanceof Long plain ? plain : field(place, "library", Long.class)).intValue();
  }

  private static BakedIndex.Export function(
      BakedIndex.Source source, BakedIndex.File library, @Nullable Object place) {
    Set<Effect> effects = EnumSet.noneOf(Effect.class);
    for (Effect effect : Effect.values()) {
      if (Data.isSet(place, effect.key())) {
        effects.add(effect);
      }
    }
    String suffix = Data.get(place, "suffix") instanceof String given ? given : "";
    return new BakedIndex.Export(source, library, suffix, effects);
  }

  private static BakedIndex.Source source(Object function) {
    return new BakedIndex.Source(
        field(function, "name", String.class),
        field(function, "contract", String.class),
        inputs(function));
  }

  private static List<BakedReflection> reflections(@Nullable Object all, long format) {
    List<BakedReflection> reflections = new ArrayList<>();
    for (Object one : Data.items(all)) {
      Object data = Data.assoc(Data.merge(Data.map(), Data.get(one, "data")), "format", format);
      reflections.add(new BakedReflection(field(one, "key", String.class), inputs(one), data));
    }
    return reflections;
  }

  private static SortedMap<String, String> inputs(Object owner) {
    SortedMap<String, String> inputs = new TreeMap<>();
    for (Map.Entry<?, ?> input : Data.entries(field(owner, "inputs", Map.class))) {
      inputs.put((String) input.getKey(), (String) input.getValue());
    }
    return inputs;
  }

  private static BakedIndex.File file(Object data, long format) {
    List<String> errors = new ArrayList<>();
    for (Object name : Data.items(Data.get(data, "errors"))) {
      errors.add((String) name);
    }
    return new BakedIndex.File(
        format, field(data, "resource", String.class), field(data, "digest", String.class), errors);
  }

  private static <T> T field(Object map, String key, Class<T> type) {
    return type.cast(Objects.requireNonNull(Data.get(map, key), key));
  }
}
