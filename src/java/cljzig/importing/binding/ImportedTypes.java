package cljzig.importing.binding;

import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeScope;
import clojure.lang.Symbol;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Some types of a file, by name, in front of those that their namespace has declared. */
public record ImportedTypes(Symbol namespace, Map<String, ImportedType> types, TypeScope declared)
    implements TypeScope {

  @Override
  public @Nullable TypeDeclaration find(Symbol from, Symbol name) {
    ImportedType own = homeOf(from, name).equals(namespace) ? types.get(name.getName()) : null;
    return own == null || own.isHandle() ? declared.find(from, name) : own.declaration(namespace);
  }

  @Override
  public Symbol homeOf(Symbol from, Symbol name) {
    return declared.homeOf(from, name);
  }

  @Override
  public boolean isAnnounced(Symbol from, Symbol name) {
    return false;
  }
}
