package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.model.namespace.NamespaceTypes;
import clojure.lang.IFn;
import clojure.lang.IObj;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.ISeq;
import clojure.lang.Keyword;
import clojure.lang.Named;
import clojure.lang.Namespace;
import clojure.lang.PersistentList;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The values of forms that can be had without running any of the user's code. */
final class Constants {
  private static final Set<String> PURE_NAMESPACES = Set.of("clojure.string", "clj-zig.template");
  private static final Set<String> PURE_IN_CORE = Set.of("str", "format");

  private final Symbol namespace;

  /** By the {@code def} forms that have been read. Null where the value cannot be had. */
  private final Map<Symbol, @Nullable Object> defined = new HashMap<>();

  Constants(Symbol namespace) {
    this.namespace = namespace;
  }

  @Nullable Var resolve(Symbol name) {
    Namespace home = Namespace.find(NamespaceTypes.SCOPE.homeOf(namespace, name));
    return home != null && home.getMapping(Symbol.intern(null, name.getName())) instanceof Var found
        ? found
        : null;
  }

  /** Notes a {@code (def name value)} that has not been evaluated. */
  void define(ISeq form) {
    if (RT.second(form) instanceof Symbol name) {
      try {
        defined.put(name, valueOf(Data.items(form).getLast()));
      } catch (RuntimeException _) {
        defined.put(name, null);
      }
    }
  }

  /** Throws if it would have to be evaluated. */
  @Nullable Object valueOf(@Nullable Object form) {
    return switch (form) {
      case ISeq call when Symbol.intern("quote").equals(call.first()) -> RT.second(call);
      case ISeq call -> pure(call.first()).applyTo(RT.seq(valuesOf(call.next())));
      case Symbol name when defined.containsKey(name) -> Objects.requireNonNull(defined.get(name));
      case Symbol name -> inert(Objects.requireNonNull(resolve(name)).deref());
      case IPersistentVector items -> valuesOf(items);
      case IPersistentMap map -> {
        IPersistentMap values = map;
        for (Map.Entry<?, ?> entry : Data.entries(map)) {
          values = values.assoc(entry.getKey(), valueOf(entry.getValue()));
        }
        yield values;
      }
      case null, default -> form;
    };
  }

  /** A macro's form, with the type aliases that only {@link #define} knows replaced. */
  Object withAliasesReplaced(ISeq form) {
    List<@Nullable Object> items = new ArrayList<>();
    for (Object item : Data.items(form)) {
      items.add(item instanceof ISeq arity ? withAliasesReplaced(arity) : inType(item, true));
    }
    return ((IObj) PersistentList.create(items)).withMeta(RT.meta(form));
  }

  private @Nullable Object inType(@Nullable Object form, boolean top) {
    if (form instanceof IPersistentVector) {
      return Data.vectorOf(Data.items(form).stream().map(item -> inType(item, false)).toList());
    }
    Object alias = top || !(form instanceof Symbol) ? null : defined.get(form);
    return alias instanceof Keyword || alias instanceof IPersistentVector ? alias : form;
  }

  private IPersistentVector valuesOf(@Nullable Object forms) {
    return Data.vectorOf(Data.items(forms).stream().map(this::valueOf).toList());
  }

  /** Anything else, such as a function or a lazy sequence, could run code when it is used. */
  private static Object inert(@Nullable Object value) {
    if (value instanceof String
        || value instanceof Number
        || value instanceof Named
        || value instanceof IPersistentVector
        || value instanceof IPersistentMap) {
      return value;
    }
    throw new UnsupportedOperationException("It is not plain data");
  }

  private IFn pure(@Nullable Object head) {
    Var function = head instanceof Symbol name ? resolve(name) : null;
    String home = function == null ? "" : function.ns.name.getName();
    if (function != null
        && (PURE_NAMESPACES.contains(home)
            || (home.equals("clojure.core") && PURE_IN_CORE.contains(function.sym.getName())))) {
      return function;
    }
    throw new UnsupportedOperationException("It would have to be evaluated");
  }
}
