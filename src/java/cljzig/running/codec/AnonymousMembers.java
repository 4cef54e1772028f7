package cljzig.running.codec;

import cljzig.base.data.Data;
import cljzig.model.type.CLayout;
import cljzig.model.type.Composite;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.PersistentArrayMap;
import clojure.lang.PersistentHashMap;
import clojure.lang.RT;
import java.io.Serial;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads a C struct whose anonymous structs' fields are its own. Released programs have those under
 * {@code :unnamed-0} and so on, so a result answers to such keys too, without listing them.
 *
 * @param paths for each key, the numbers of the anonymous structs that it lies in
 */
record AnonymousMembers(Reader struct, Map<Object, List<Long>> paths) implements Reader {
  private static final String PREFIX = "unnamed-";

  static AnonymousMembers of(Reader struct, Composite type, CLayout layout) {
    Map<Object, List<Long>> paths = new LinkedHashMap<>();
    for (Composite.Field field : type.fields()) {
      paths.put(Keyword.intern(field.name()), layout.anonymous().get(paths.size()));
    }
    return new AnonymousMembers(struct, paths);
  }

  /** An argument, with the entries of any such inner map beside its own. */
  static IPersistentMap flattened(IPersistentMap map) {
    IPersistentMap all = map;
    for (Map.Entry<?, ?> entry : Data.entries(map)) {
      if (entry.getKey() instanceof Keyword key
          && key.getName().startsWith(PREFIX)
          && entry.getValue() instanceof IPersistentMap inner) {
        all = Data.merge(flattened(inner), all);
      }
    }
    return all;
  }

  @Override
  public Object read(long address, int depth) {
    return Fields.of(Objects.requireNonNull(struct.read(address, depth)), paths);
  }

  @SuppressWarnings("serial")
  private static final class Fields extends PersistentArrayMap {
    private final Map<Object, List<Long>> paths;

    private Fields(Object[] entries, Map<Object, List<Long>> paths) {
      super(entries);
      this.paths = paths;
    }

    static Fields of(Object values, Map<Object, List<Long>> paths) {
      Object[] entries =
          paths.keySet().stream().flatMap(key -> Stream.of(key, RT.get(values, key))).toArray();
      return new Fields(entries, paths);
    }

    @Override
    public @Nullable Object valAt(@Nullable Object key) {
      return containsKey(key) ? super.valAt(key) : inner(key);
    }

    private @Nullable Object inner(@Nullable Object key) {
      Map<Object, List<Long>> within = new LinkedHashMap<>();
      paths.forEach(
          (field, path) -> {
            if (!path.isEmpty() && Data.keyword(PREFIX + path.getFirst()).equals(key)) {
              within.put(field, new ArrayList<>(path.subList(1, path.size())));
            }
          });
      return within.isEmpty() ? null : of(this, within);
    }

    /** Clojure's own class, which any reader has. */
    @Serial
    private Object writeReplace() {
      return PersistentHashMap.create(this);
    }
  }
}
