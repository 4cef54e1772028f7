package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.model.type.NativeType;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeScope;
import clojure.lang.Symbol;
import java.util.List;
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

  /** Only to check signatures by: a header's handle is one that a callback may take by value. */
  @Override
  public @Nullable NativeType nativeType(Symbol from, Symbol name) {
    ImportedType own = homeOf(from, name).equals(namespace) ? types.get(name.getName()) : null;
    if (own == null || !own.isHandle()) {
      return declared.nativeType(from, name);
    }
    NativeType.InC inC = new NativeType.InC("", "");
    return new NativeType.Struct(
        new NativeType.Struct.Heading(
            own.name(), NativeType.Struct.Kind.STRUCT, 0, false, Data.map(), null, inC),
        List::of);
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
