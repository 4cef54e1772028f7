package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.model.type.TypeScope;
import clojure.lang.Symbol;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The namespace that an import goes into.
 *
 * @param declared the Zig names that it has declared, other than by an import
 * @param imported the types of its other imports, by name
 */
public record TargetNamespace(
    Symbol namespace, TypeScope scope, Set<String> declared, Map<String, ImportedType> imported) {

  /** The same, where no new type is taken for one of {@code types}. */
  public TargetNamespace apartFrom(List<ImportedType> types) {
    Map<String, ImportedType> distinct = new HashMap<>(imported);
    for (ImportedType type : types) {
      distinct.put(type.name(), new ImportedType(Data.assoc(type.data(), "identity", "")));
    }
    return new TargetNamespace(namespace, scope, declared, distinct);
  }

  boolean has(String zigName) {
    return declared.contains(zigName) || imported.containsKey(zigName);
  }
}
