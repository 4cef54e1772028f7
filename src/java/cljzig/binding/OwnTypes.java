package cljzig.binding;

import cljzig.contract.TypeDeclaration;
import cljzig.contract.TypeScope;
import clojure.lang.Symbol;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Some types of a file, by name, in front of those that their namespace has declared. */
public record OwnTypes(Symbol namespace, Map<String, OwnType> types, TypeScope declared)
    implements TypeScope {

  @Override
  public @Nullable TypeDeclaration find(Symbol from, Symbol name) {
    OwnType own = homeOf(from, name).equals(namespace) ? types.get(name.getName()) : null;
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
