package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.importing.reflect.Declaration;
import cljzig.model.analysis.Prototype;
import cljzig.model.type.TypeForms;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Named;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One of {@code :signatures} that gives only some types.
 *
 * @param types by {@code :ret}, or by a parameter's name as a string
 * @param meaning puts a form in the namespace's terms
 */
public record PartialSignature(Map<?, ?> types, Function<Object, @Nullable Object> meaning) {
  static final PartialSignature NONE = new PartialSignature(Map.of(), form -> form);

  private static final Keyword RET = Data.keyword("ret");
  private static final Object BYTES =
      TypeMapper.form("bytes", TypeMapper.form("slice", Data.keyword("u8")));

  /** Checks what was written, and gives it as {@code types}. */
  public static IPersistentMap parse(Map<?, ?> written, TypeForms.Aliases aliases) {
    IPersistentMap types = Data.map();
    for (Map.Entry<?, ?> entry : written.entrySet()) {
      Object key = entry.getKey();
      boolean bytes = key.equals(RET) && Data.keyword("bytes").equals(entry.getValue());
      Object form = bytes ? BYTES : TypeForms.parse(entry.getValue(), aliases).form();
      types =
          types.assoc(key instanceof Named name && !key.equals(RET) ? name.getName() : key, form);
    }
    return types;
  }

  @Nullable Object result() {
    return formAt(RET);
  }

  /** A parameter goes by its name in the source, or in {@code :arglists}. */
  @Nullable Object parameter(Prototype prototype, int index) {
    for (String name : namesOf(prototype, index)) {
      if (types.containsKey(name)) {
        return formAt(name);
      }
    }
    return null;
  }

  void requireKnownNames(Declaration.Function function) {
    for (Object key : types.keySet()) {
      boolean known = key.equals(RET);
      for (int i = 0; i < function.type().parameters().size(); i++) {
        known |= namesOf(function.prototype(), i).contains(key.toString());
      }
      if (!known) {
        throw Failure.of(
                "malformed-importz",
                "In :signatures, %s is neither :ret nor a parameter of `%s`."
                    .formatted(key, function.prototype().text()))
            .with("name", function.name().toString())
            .build();
      }
    }
  }

  private @Nullable Object formAt(Object key) {
    Object form = types.get(key);
    return form == null ? null : meaning.apply(form);
  }

  private static List<String> namesOf(Prototype prototype, int index) {
    String written = prototype.parameter(index).name();
    String shown = ClojureNames.ofParameter(written);
    return List.of(written, shown.isEmpty() ? "arg" + (index + 1) : shown);
  }
}
