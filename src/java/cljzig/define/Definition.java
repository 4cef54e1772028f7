package cljzig.define;

import cljzig.call.Arity;
import cljzig.call.NativeFn;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.contract.Options;
import cljzig.namespace.Declarations;
import cljzig.source.OptionPaths;
import cljzig.source.Site;
import clojure.lang.ExceptionInfo;
import clojure.lang.IObj;
import clojure.lang.IPersistentMap;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A {@code defnz} whose arities are all built. The macro makes one before it touches the Var, so a
 * failure leaves the last good function in place, with its metadata.
 */
public final class Definition {
  private static final String INFO = "clj-zig/info";
  private static final String FAILED = "clj-zig/failed-attempt";

  /** The last of each Var. It is still baked after, say, {@code (def f (memoize f))}. */
  private static final Map<Var, Definition> LATEST =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final List<Built> arities;
  private final IPersistentMap metadata;

  private Definition(List<Built> arities, IPersistentMap metadata) {
    this.arities = arities;
    this.metadata = metadata;
  }

  /** Builds what {@link DefnzForm} expands to. */
  public static Definition build(IPersistentMap expansion) {
    List<Draft> drafts = drafts(expansion);
    Var target = Var.intern(drafts.getFirst().site().namespace(), drafts.getFirst().name());
    return new Definition(
        buildAll(drafts, target, false), Data.merge(Data.map(), Data.get(expansion, "meta")));
  }

  static List<Draft> drafts(@Nullable Object expansion) {
    Site site = Site.fromData(Data.get(expansion, "site"));
    Symbol name = (Symbol) RT.get(expansion, Data.keyword("name"));
    Options attributes = OptionPaths.absolute(Options.of(Data.get(expansion, "options")), site);
    List<Object> arities = Data.items(Data.get(expansion, "arities"));
    List<Draft> drafts = new ArrayList<>();
    for (Object arity : arities) {
      Site own = Site.fromData(Data.get(arity, "site"));
      drafts.add(Draft.of(own, name, arity, attributes, arities.size() == 1));
    }
    return drafts;
  }

  public static Var recompile(@Nullable Object given) {
    Definition current = given instanceof Var candidate ? of(candidate) : null;
    if (current == null || !(given instanceof Var target)) {
      String what = given instanceof Var ? given.toString() : Data.describe(given);
      throw Failure.of("not-recompilable", "recompile! takes the Var of a defnz, not " + what + ".")
          .with("var", given)
          .build();
    }
    List<Draft> drafts = current.arities.stream().map(Built::draft).toList();
    return new Definition(buildAll(drafts, target, true), Data.map()).install(target);
  }

  /** The definition that a Var has now. It rides on the info map, and so dies with the Var. */
  static @Nullable Definition of(Var target) {
    return Data.get(RT.meta(Data.get(target.meta(), INFO)), "definition")
            instanceof Definition found
        ? found
        : null;
  }

  /** Those of a namespace's own Vars, private ones too. */
  static List<Definition> allIn(Symbol name) {
    Namespace namespace = Namespace.find(name);
    List<Definition> found = new ArrayList<>();
    for (Object mapping : Data.items(namespace == null ? null : RT.vals(namespace.getMappings()))) {
      Definition definition =
          mapping instanceof Var own && own.ns.equals(namespace) ? LATEST.get(own) : null;
      if (definition != null) {
        found.add(definition);
      }
    }
    return found;
  }

  List<Built> arities() {
    return arities;
  }

  /** Binds the Var to the function. */
  public Var install(Var target) {
    bind(target, null);
    Draft first = arities.getFirst().draft();
    if (Declarations.of(first.site().namespace()).options().with(first.options()).isSet("clj-zig/spec")) {
      Var resolve = RT.var("clojure.core", "requiring-resolve");
      ((Var) resolve.invoke(Symbol.intern("clj-zig.impl.spec", "register!")))
          .invoke(target, specs());
    }
    return target;
  }

  /** For each arity, its arglist and its info. */
  private Object specs() {
    return Data.vectorOf(
        arities.stream()
            .map(built -> Data.vector(built.draft().signature().arglist(), built.info()))
            .toList());
  }

  private void bind(Var target, @Nullable IPersistentMap failure) {
    List<Arity> calls = new ArrayList<>();
    IPersistentMap byCount = Data.map();
    for (Built built : arities) {
      calls.add(built.arity());
      byCount = arities.size() == 1 ? byCount : byCount.assoc(keyOf(calls.getLast()), built.info());
    }
    Built first = arities.getFirst();
    IPersistentMap info = first.info();
    if (arities.size() > 1) {
      info = Data.assoc(info, "lifecycle", Data.map("arities", byCount, "failed-attempt", failure));
    }
    boolean plain = arities.size() == 1 && first instanceof Built.Ordinary;
    target.bindRoot(
        NativeFn.of(new NativeFn.Identity(first.draft().qualifiedName(), true, plain), calls));
    IPersistentMap meta = Data.merge(target.meta(), metadata).without(Data.keyword(FAILED));
    target.resetMeta(Data.assoc(meta, INFO, ((IObj) info).withMeta(Data.map("definition", this))));
    LATEST.put(target, this);
    if (Data.isSet(meta, "dynamic")) {
      target.setDynamic();
    }
  }

  private static Object keyOf(Arity arity) {
    return arity.variadic() ? Data.keyword("variadic") : (Object) (long) arity.required();
  }

  /** If some arities fail and each has a predecessor, the others are updated all the same. */
  private static List<Built> buildAll(List<Draft> drafts, Var target, boolean afresh) {
    List<Built> built = new ArrayList<>();
    List<Built> kept = new ArrayList<>();
    ExceptionInfo failure = null;
    boolean whole = true;
    for (Draft draft : drafts) {
      try {
        built.add(Built.of(draft, afresh));
      } catch (RuntimeException | LinkageError | StackOverflowError e) {
        failure = failure == null ? attempt(e, draft) : failure;
        Built predecessor = predecessor(target, draft);
        whole &= predecessor != null;
        if (predecessor != null) {
          kept.add(predecessor);
        }
      }
    }
    if (failure == null) {
      return built;
    }
    LookAhead.cancel();
    if (whole && !built.isEmpty()) {
      built.addAll(kept);
      new Definition(built, Data.map()).bind(target, failure.getData());
    }
    target.resetMeta(Data.assoc(target.meta(), FAILED, failure.getData()));
    throw failure;
  }

  private static @Nullable Built predecessor(Var target, Draft draft) {
    Definition current = of(target);
    for (Built built : current == null ? List.<Built>of() : current.arities) {
      Arity arity = built.arity();
      if (arity.required() == draft.signature().required()
          && arity.variadic() == draft.signature().isVariadic()) {
        return built;
      }
    }
    return null;
  }

  private static ExceptionInfo attempt(Throwable thrown, Draft draft) {
    ExceptionInfo failure =
        thrown instanceof ExceptionInfo coded
            ? coded
            : Failure.of(
                    "shell-failure", "Could not build " + draft.qualifiedName() + ": " + thrown)
                .with("cause", thrown)
                .build();
    String text =
        Data.get(failure.getData(), "message") == null
            ? String.valueOf(failure.getMessage())
            : Explanation.of(failure.getData());
    return Failure.restating(failure, text)
        .with("body", draft.body().body().source().text())
        .causedBy(thrown)
        .build();
  }
}
