package cljzig.model.namespace;

import cljzig.base.data.Data;
import cljzig.model.type.NativeType;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeForms;
import cljzig.model.type.TypeScope;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.Keyword;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Looks type names up as Clojure looks up any name: in the namespace, by alias, or by refer. */
public final class NamespaceTypes implements TypeScope {
  /** What is built sees only the types that have been evaluated. */
  public static final NamespaceTypes SCOPE = new NamespaceTypes(false);

  /**
   * A macro also sees those that are only expanded, as by an earlier form of the same compilation.
   */
  public static final NamespaceTypes EXPANDING = new NamespaceTypes(true);

  private final boolean expanding;

  private NamespaceTypes(boolean expanding) {
    this.expanding = expanding;
  }

  @Override
  public @Nullable TypeDeclaration find(Symbol namespace, Symbol name) {
    Declarations home = Declarations.of(homeOf(namespace, name));
    TypeDeclaration declared = expanding ? home.latestExpanded(name) : home.type(name);
    if (declared != null || name.getNamespace() != null) {
      return declared;
    }
    Object mapping = mapping(namespace, name);
    if (mapping instanceof Var referred && Data.isSet(referred.meta(), "clj-zig/type-layout")) {
      return Declarations.of(referred.ns.name).type(referred.sym);
    }
    return mapping instanceof Class<?> imported ? ofRecord(imported) : null;
  }

  @Override
  public Symbol homeOf(Symbol namespace, Symbol name) {
    if (name.getNamespace() == null) {
      return namespace;
    }
    Symbol qualifier = Symbol.intern(null, name.getNamespace());
    Namespace from = Namespace.find(namespace);
    Namespace aliased = from == null ? null : from.lookupAlias(qualifier);
    return aliased == null ? qualifier : aliased.name;
  }

  @Override
  public @Nullable NativeType nativeType(Symbol namespace, Symbol name) {
    return expanding ? null : NativeTypes.behindHandle(namespace, name);
  }

  @Override
  public boolean isAnnounced(Symbol namespace, Symbol name) {
    return Declarations.of(homeOf(namespace, name)).isAnnounced(name);
  }

  /** An alias is a Var that holds a keyword or a vector. {@code used} is told of each. */
  public record Aliases(Symbol namespace, Consumer<Var> used) implements TypeForms.Aliases {
    public Aliases(Symbol namespace) {
      this(namespace, _ -> {});
    }

    @Override
    public @Nullable Object expand(Symbol name) {
      Symbol home = SCOPE.homeOf(namespace, name);
      if (mapping(home, Symbol.intern(null, name.getName())) instanceof Var alias
          && (alias.deref() instanceof Keyword
              || alias.deref() instanceof IPersistentVector
              || isSecondName(alias))) {
        used.accept(alias);
        return asSeenHere(alias.deref(), alias.ns.name, 0);
      }
      return null;
    }

    /** An import gives one descriptor to each name that a file has for its type. */
    private static boolean isSecondName(Var type) {
      return Data.isSet(type.meta(), "clj-zig/type-layout")
          && Data.get(type.deref(), "name") instanceof Symbol name
          && !name.equals(type.sym);
    }

    /** An alias's names are its own namespace's. One that was not quoted holds types as values. */
    private @Nullable Object asSeenHere(@Nullable Object form, Symbol home, int depth) {
      if (form instanceof IPersistentVector && depth <= TypeForms.MAX_DEPTH) {
        List<@Nullable Object> items = new ArrayList<>();
        for (Object item : Data.items(form)) {
          items.add(asSeenHere(item, home, depth + 1));
        }
        return Data.vectorOf(items);
      }
      if (form instanceof IPersistentMap
          && Data.get(RT.meta(form), "ns") instanceof Symbol declarer
          && Data.get(form, "name") instanceof Symbol name) {
        return qualified(declarer, name);
      }
      TypeDeclaration declared = form instanceof Class<?> type ? ofRecord(type) : null;
      if (declared != null) {
        return qualified(declared.namespace(), declared.name());
      }
      return form instanceof Symbol name ? qualified(SCOPE.homeOf(home, name), name) : form;
    }

    private Symbol qualified(Symbol home, Symbol name) {
      return Symbol.intern(home.equals(namespace) ? null : home.toString(), name.getName());
    }
  }

  private static @Nullable Object mapping(Symbol namespace, Symbol name) {
    Namespace found = Namespace.find(namespace);
    return found == null ? null : found.getMapping(name);
  }

  private static @Nullable TypeDeclaration ofRecord(Class<?> type) {
    for (Object namespace : Data.items(Namespace.all())) {
      Symbol name = ((Namespace) namespace).name;
      if (name.toString().replace('-', '_').equals(type.getPackageName())) {
        return Declarations.of(name).type(Symbol.intern(null, type.getSimpleName()));
      }
    }
    return null;
  }
}
