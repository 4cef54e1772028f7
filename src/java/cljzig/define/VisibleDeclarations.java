package cljzig.define;

import cljzig.codegen.Fragment;
import cljzig.codegen.Scope;
import cljzig.contract.Resolver;
import cljzig.contract.Spec;
import cljzig.contract.Type;
import cljzig.contract.TypeDeclaration;
import cljzig.contract.Types;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The declarations that one function sees: its namespace's, and after those, the ones of any
 * namespace whose handle or iterator is in its signature.
 */
final class VisibleDeclarations implements Scope {
  private final List<Declarations.Snapshot> snapshots = new ArrayList<>();
  private final Resolver resolver;

  VisibleDeclarations(Spec spec) {
    Set<Symbol> namespaces = new LinkedHashSet<>(List.of(spec.namespace()));
    for (Type type : Types.reachable(spec.types())) {
      if (type instanceof Type.Handle handle) {
        namespaces.add(handle.home());
      } else if (type instanceof Type.Stream stream) {
        namespaces.add(stream.iterator().declaration().namespace());
      }
    }
    for (Symbol namespace : namespaces) {
      snapshots.add(Declarations.of(namespace).snapshot());
    }
    resolver = new Resolver(spec.namespace(), NamespaceTypes.SCOPE);
  }

  @Override
  public @Nullable Fragment text(String name) {
    Declarations.Snapshot owner = ownerOf(name);
    return owner == null ? null : owner.texts().get(name);
  }

  @Override
  public Type.@Nullable Declared type(String name) {
    Declarations.Snapshot owner = ownerOf(name);
    TypeDeclaration type = owner == null ? null : owner.types().get(name);
    return type == null
        ? null
        : resolver.named(Symbol.intern(type.namespace().toString(), type.name().getName()));
  }

  @Override
  public List<Fragment> ambient() {
    List<Fragment> ambient = new ArrayList<>();
    for (Declarations.Snapshot snapshot : snapshots) {
      ambient.addAll(snapshot.ambient());
    }
    return ambient;
  }

  /** Why some declarations are unknown, if any are. */
  @Nullable ExceptionInfo missing() {
    for (Declarations.Snapshot snapshot : snapshots) {
      if (snapshot.missing() != null) {
        return snapshot.missing();
      }
    }
    return null;
  }

  private Declarations.@Nullable Snapshot ownerOf(String name) {
    for (Declarations.Snapshot snapshot : snapshots) {
      if (snapshot.texts().containsKey(name) || snapshot.types().containsKey(name)) {
        return snapshot;
      }
    }
    return null;
  }
}
