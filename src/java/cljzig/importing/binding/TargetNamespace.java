package cljzig.importing.binding;

import cljzig.model.type.TypeScope;
import clojure.lang.Symbol;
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

  boolean has(String zigName) {
    return declared.contains(zigName) || imported.containsKey(zigName);
  }
}
