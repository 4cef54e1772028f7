package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.host.Interactive;
import cljzig.base.host.Notices;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.type.TypeForms;
import clojure.lang.AFn;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Namespace;
import clojure.lang.Symbol;
import clojure.lang.Util;
import clojure.lang.Var;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Follows the type aliases that were used at a REPL. An alias is a plain Var, and no macro of ours
 * sees it change, so it is watched.
 */
final class AliasEdits {
  private static final Keyword WATCH = Data.keyword("clj-zig/alias");

  /** A type with an alias in it. {@code data} is what declared it. */
  private record AliasedType(IPersistentMap data, Set<Symbol> aliases, @Nullable Object load) {}

  /** By qualified name. */
  private static final Map<Symbol, AliasedType> TYPES = new ConcurrentHashMap<>();

  private AliasEdits() {}

  /** Watches the aliases that {@code expansion} asks for, and returns their qualified names. */
  static Set<Symbol> watch(Symbol namespace, Consumer<TypeForms.Aliases> expansion) {
    Set<Symbol> names = new HashSet<>();
    expansion.accept(
        new NamespaceTypes.Aliases(
            namespace,
            alias -> {
              names.add(alias.toSymbol());
              alias.addWatch(WATCH, new Watch());
            }));
    return names;
  }

  /** Notes which aliases the type that was just declared has, if any. */
  static void noteType(Symbol name, IPersistentMap data, Set<Symbol> aliases) {
    if (aliases.isEmpty()) {
      TYPES.remove(name);
    } else {
      TYPES.put(name, new AliasedType(data, aliases, DeclarationEdit.currentLoad()));
    }
  }

  private static final class Watch extends AFn {
    @Override
    public @Nullable Object invoke(
        Object key, Object alias, @Nullable Object before, @Nullable Object after) {
      if (Interactive.isOn() && !Util.equiv(before, after)) {
        changed(((Var) alias).toSymbol());
      }
      return null;
    }
  }

  private static void changed(Symbol alias) {
    DeclarationEdit edit =
        new DeclarationEdit(Symbol.intern(alias.getNamespace()), "the alias " + alias.getName());
    Map.copyOf(TYPES)
        .forEach(
            (name, type) -> {
              if (Namespace.find(Symbol.intern(name.getNamespace())) == null) {
                TYPES.remove(name);
              } else if (type.aliases().contains(alias)
                  && !DeclarationEdit.isCurrentLoad(type.load())) {
                redeclare(name, type.data(), edit);
              }
            });
    edit.markUsers((written, _) -> written.aliases() != null && written.aliases().follow(alias));
  }

  /** The {@code def} has happened by now, so a type that it breaks cannot fail it. */
  private static void redeclare(Symbol name, IPersistentMap data, DeclarationEdit edit) {
    try {
      Object descriptor = DeclarationMacros.declareWithPresentAliases(data, edit.what());
      Var holder = Var.find(name);
      if (holder != null && Data.isSet(holder.meta(), "clj-zig/type-layout")) {
        holder.bindRoot(descriptor);
      }
    } catch (ExceptionInfo e) {
      Notices.say(
          name + " stays as it was, after the edit of " + edit.what() + ". " + e.getMessage());
    }
  }
}
