package cljzig.model.namespace;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.analysis.Reachability;
import cljzig.model.analysis.Scope;
import cljzig.model.signature.Spec;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.References;
import cljzig.model.type.Names;
import cljzig.model.type.Releaser;
import cljzig.model.type.Resolver;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.Types;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The declarations that one function sees: its namespace's, the types that it refers, and after
 * those, the ones of any namespace whose handle or iterator is in its signature.
 */
public final class VisibleDeclarations implements Scope {
  private final Spec spec;
  private final Map<Symbol, Declarations.Snapshot> snapshots = new LinkedHashMap<>();

  /** The names that the signature takes from each namespace. */
  private final Map<Symbol, Set<String>> taken = new LinkedHashMap<>();

  private final Resolver resolver;

  public VisibleDeclarations(Spec spec) {
    this.spec = spec;
    take(spec.namespace());
    for (Type type : Types.reachable(spec.types())) {
      if (type instanceof Type.Handle handle) {
        take(handle.home(), handle.zigName());
      } else if (type instanceof Type.Declared own && own.declaration().counterpart() != null) {
        take(own.declaration().namespace(), References.ofCounterpart(own).toArray(String[]::new));
      } else if (type instanceof Type.Stream stream) {
        take(
            stream.iterator().declaration().namespace(),
            stream.functions().next(),
            stream.functions().deinit());
      }
    }
    for (Releaser releaser : Types.releasers(spec.types())) {
      take(releaser.home(), releaser.path());
    }
    resolver = new Resolver(spec.namespace(), NamespaceTypes.SCOPE);
  }

  /**
   * A library has one top level, so what another namespace's code means by a name must be there.
   */
  public void requireNothingHidden(Reachability reach) {
    for (Map.Entry<Symbol, Declarations.Snapshot> visible : snapshots.entrySet()) {
      if (visible.getKey().equals(spec.namespace())) {
        continue;
      }
      Declarations.Snapshot other = visible.getValue();
      Set<String> needed = new TreeSet<>(taken.getOrDefault(visible.getKey(), Set.of()));
      for (Map.Entry<String, Fragment> text : reach.texts().entrySet()) {
        if (Objects.equals(other.meaning(text.getKey()), text.getValue().text())) {
          needed.addAll(text.getValue().references());
        }
      }
      for (String name : needed) {
        String meant = name.equals("std") ? null : other.meaning(name);
        if (meant != null && !meant.equals(Objects.requireNonNull(ownerOf(name)).meaning(name))) {
          throw Failure.of(
                  "name-collision",
                  "%s needs the Zig declaration %s of %s, but another of that name hides it. Rename one."
                      .formatted(spec.qualifiedName(), name, visible.getKey()))
              .with("names", Data.vector(Symbol.intern(visible.getKey().toString(), name)))
              .build();
        }
      }
    }
  }

  @Override
  public @Nullable Fragment text(String name) {
    Declarations.Snapshot owner = ownerOf(name);
    return owner == null ? null : owner.texts().get(name);
  }

  @Override
  public Type.@Nullable Declared type(String name) {
    Declarations.Snapshot owner = ownerOf(name);
    TypeDeclaration type =
        owner == null
            ? NamespaceTypes.SCOPE.find(spec.namespace(), Symbol.intern(null, name))
            : owner.types().get(name);
    return type == null
        ? null
        : resolver.named(Symbol.intern(type.namespace().toString(), type.name().getName()));
  }

  @Override
  public Set<String> names() {
    Declarations.Snapshot own = Objects.requireNonNull(snapshots.get(spec.namespace()));
    Set<String> names = new TreeSet<>(own.texts().keySet());
    names.addAll(own.types().keySet());
    return names;
  }

  @Override
  public List<Fragment> ambient() {
    List<Fragment> ambient = new ArrayList<>();
    for (Declarations.Snapshot snapshot : snapshots.values()) {
      ambient.addAll(snapshot.ambient());
    }
    return ambient;
  }

  /** The namespace whose {@code defz} the function gets that name from, if it is not its own. */
  public @Nullable Symbol lenderOf(String name) {
    for (Map.Entry<Symbol, Declarations.Snapshot> visible : snapshots.entrySet()) {
      if (visible.getValue().texts().containsKey(name)) {
        return visible.getKey().equals(spec.namespace()) ? null : visible.getKey();
      }
    }
    return null;
  }

  /** Whether the function sees that namespace's {@code defz} forms. */
  public boolean includes(Symbol namespace) {
    return snapshots.containsKey(namespace);
  }

  /** Why some declarations are unknown, if any are. */
  public @Nullable ExceptionInfo missing() {
    for (Declarations.Snapshot snapshot : snapshots.values()) {
      if (snapshot.missing() != null) {
        return snapshot.missing();
      }
    }
    return null;
  }

  private void take(Symbol namespace, String... paths) {
    if (!snapshots.containsKey(namespace)) {
      snapshots.put(namespace, Declarations.of(namespace).snapshot());
    }
    for (String path : paths) {
      taken.computeIfAbsent(namespace, _ -> new TreeSet<>()).add(Names.head(path));
    }
  }

  private Declarations.@Nullable Snapshot ownerOf(String name) {
    for (Declarations.Snapshot snapshot : snapshots.values()) {
      if (snapshot.texts().containsKey(name) || snapshot.types().containsKey(name)) {
        return snapshot;
      }
    }
    return null;
  }
}
