package cljzig.building.baked;

import cljzig.base.data.Data;
import cljzig.base.data.Edn;
import cljzig.building.cache.FileNames;
import cljzig.building.compiler.Target;
import clojure.lang.EdnReader;
import clojure.lang.IPersistentMap;
import clojure.lang.PersistentArrayMap;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What the compiler told of one form, so that a consumer need not ask. Those of a namespace are the
 * resource {@code clj-zig/reflected/<target>/<ns>.edn}.
 *
 * @param key says which form it is
 * @param inputs as for a baked function
 * @param data a map. When it is read from a jar, its {@code :format} is that of the jar
 */
public record BakedReflection(String key, SortedMap<String, String> inputs, Object data) {
  public static final String FOLDER = "clj-zig/reflected";

  /** The note for a form on this machine, unless one of its inputs is here and has changed. */
  public static @Nullable BakedReflection find(
      String namespace, String key, Map<String, String> present) {
    for (BakedReflection note : BakedResources.notes(resource(Target.host().id(), namespace))) {
      if (note.key.equals(key) && note.agreesWith(present)) {
        return note;
      }
    }
    return null;
  }

  public static String resource(String target, String namespace) {
    return FOLDER + "/" + target + "/" + FileNames.unique(namespace) + ".edn";
  }

  public static List<BakedReflection> parse(String text) {
    List<BakedReflection> notes = new ArrayList<>();
    for (Object note : Data.items(EdnReader.readString(text, PersistentArrayMap.EMPTY))) {
      SortedMap<String, String> inputs = new TreeMap<>();
      for (Map.Entry<?, ?> input : Data.entries(Data.get(note, "inputs"))) {
        inputs.put((String) input.getKey(), (String) input.getValue());
      }
      notes.add(
          new BakedReflection(
              String.valueOf(Data.get(note, "key")),
              inputs,
              Data.merge(
                  Data.map("format", Objects.requireNonNullElse(Data.get(note, "format"), 2L)),
                  Data.get(note, "data"))));
    }
    return notes;
  }

  public static String print(List<BakedReflection> notes) {
    StringJoiner text = new StringJoiner("\n ", "[", "]\n");
    for (BakedReflection note :
        notes.stream().sorted(Comparator.comparing(BakedReflection::key)).toList()) {
      IPersistentMap data =
          Data.map(
              "format",
              IndexText.FORMAT,
              "key",
              note.key,
              "inputs",
              note.inputs,
              "data",
              note.data);
      text.add(Edn.print(data));
    }
    return text.toString();
  }

  public boolean isSameSourceAs(BakedReflection other) {
    return key.equals(other.key) && inputs.equals(other.inputs);
  }

  /** Whether a function reads no file but those that this is of, as they are. */
  public boolean isSourceOf(BakedIndex.Function function) {
    return function.inputs().entrySet().containsAll(inputs.entrySet())
        && function.inputs().keySet().stream()
            .allMatch(input -> inputs.containsKey(input) || input.matches("(text|type):.*"));
  }

  private boolean agreesWith(Map<String, String> present) {
    for (Map.Entry<String, String> input : inputs.entrySet()) {
      if (!present.getOrDefault(input.getKey(), input.getValue()).equals(input.getValue())) {
        return false;
      }
    }
    return true;
  }
}
