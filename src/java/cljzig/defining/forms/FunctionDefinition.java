package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.program.Program;
import cljzig.model.signature.Signature;
import cljzig.model.source.Site;
import cljzig.running.call.Arity;
import cljzig.running.call.NativeFn;
import clojure.lang.IPersistentMap;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A {@code defnz} whose arities are all built. The macro makes one before it touches the Var, so a
 * failure leaves the last good function in place, with its metadata.
 */
public final class FunctionDefinition {
  private static final String INFO = "clj-zig/info";
  private static final String FAILED = "clj-zig/failed-attempt";

  /** The last of each Var. It is still baked after, say, {@code (def f (memoize f))}. */
  private static final Map<Var, FunctionDefinition> LATEST =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final List<DefinedArity> arities;
  private final IPersistentMap metadata;

  /** The failure of the arities that kept their predecessors. */
  private final @Nullable IPersistentMap failure;

  private final @Nullable Object load = DeclarationEdit.currentLoad();

  FunctionDefinition(
      List<DefinedArity> arities, IPersistentMap metadata, @Nullable IPersistentMap failure) {
    this.arities = arities;
    this.metadata = metadata;
    this.failure = failure;
  }

  /** Builds what {@link DefnzForm} expands to. */
  public static FunctionDefinition build(IPersistentMap expansion) {
    List<WrittenArity> written = WrittenArity.allOf(expansion);
    Site site = written.getFirst().site();
    Var target = Var.intern(site.namespace(), written.getFirst().name());
    return build(expansion, written, target, () -> LookAhead.after(site, !target.hasRoot()));
  }

  /** {@code expected} gives the functions that are likely to be defined next. */
  static FunctionDefinition build(
      IPersistentMap expansion,
      List<WrittenArity> written,
      Var target,
      Supplier<List<ZigFunction>> expected) {
    WrittenArity first = written.getFirst();
    Object arglists = first.inferred() == null ? null : RT.list(first.signature().arglist());
    return new FunctionDefinition(
        new DefinitionAttempt(target, expected, Program.Mode.USUAL).define(written),
        Data.assoc(Data.merge(Data.map(), Data.get(expansion, "meta")), "arglists", arglists),
        null);
  }

  public static Var recompile(@Nullable Object given) {
    FunctionDefinition current = given instanceof Var candidate ? shownBy(candidate) : null;
    if (current == null || !(given instanceof Var target)) {
      String what = given instanceof Var ? given.toString() : Data.describe(given);
      throw Failure.of("not-recompilable", "recompile! takes the Var of a defnz, not " + what + ".")
          .with("var", given)
          .build();
    }
    List<WrittenArity> written = current.arities.stream().map(DefinedArity::asItRuns).toList();
    return new FunctionDefinition(
            new DefinitionAttempt(target, List::of, Program.Mode.AFRESH).define(written),
            Data.map(),
            null)
        .install(target);
  }

  static @Nullable FunctionDefinition of(Var target) {
    return LATEST.get(target);
  }

  static Map<Var, FunctionDefinition> all() {
    synchronized (LATEST) {
      return new HashMap<>(LATEST);
    }
  }

  /** Those of a namespace's own Vars, private ones too. */
  static List<FunctionDefinition> allIn(Symbol name) {
    return List.copyOf(byVarIn(name).values());
  }

  static Map<Var, FunctionDefinition> byVarIn(Symbol name) {
    Namespace namespace = Namespace.find(name);
    Map<Var, FunctionDefinition> found = new LinkedHashMap<>();
    for (Object mapping : Data.items(namespace == null ? null : RT.vals(namespace.getMappings()))) {
      if (mapping instanceof Var own && own.ns.equals(namespace)) {
        found.computeIfAbsent(own, FunctionDefinition::of);
      }
    }
    return found;
  }

  /** {@code failure} is null once a build has succeeded. */
  static void noteFailure(Var target, @Nullable IPersistentMap failure) {
    synchronized (target) {
      target.resetMeta(Data.assoc(target.meta().without(Data.keyword(FAILED)), FAILED, failure));
    }
  }

  static @Nullable Object notedFailure(Var target) {
    return Data.get(target.meta(), FAILED);
  }

  /** See {@link DeclarationEdit#currentLoad}. */
  @Nullable Object load() {
    return load;
  }

  List<DefinedArity> arities() {
    return arities;
  }

  /** Binds the Var to the function. */
  public Var install(Var target) {
    bind(target);
    WrittenArity first = arities.getFirst().written();
    if (first.allOptions().isSet("clj-zig/spec")) {
      Var resolve = RT.var("clojure.core", "requiring-resolve");
      ((Var) resolve.invoke(Symbol.intern("clj-zig.impl.spec", "register!")))
          .invoke(target, specs());
    }
    return target;
  }

  void bind(Var target) {
    List<Arity> calls = new ArrayList<>();
    WeakReference<Var> owner = new WeakReference<>(target);
    for (DefinedArity arity : arities) {
      calls.add(arity.arity());
      arity.onMove(() -> showMove(owner.get()));
    }
    DefinedArity first = arities.getFirst();
    boolean plain = arities.size() == 1 && !(first instanceof Comptime);
    target.bindRoot(
        NativeFn.of(new NativeFn.Identity(first.written().qualifiedName(), true, plain), calls));
    IPersistentMap meta = Data.merge(target.meta(), metadata).without(Data.keyword(FAILED));
    target.resetMeta(Data.assoc(meta, INFO, info(), "forms", forms(target)));
    LATEST.put(target, this);
    if (Data.isSet(meta, "dynamic")) {
      target.setDynamic();
    }
  }

  /** What {@code doc} and editors show above the arglists, which must stay free of types. */
  private Object forms(Var target) {
    List<Object> forms = new ArrayList<>();
    for (DefinedArity arity : arities) {
      forms.add(RT.list(target.sym, arity.written().wholeSignature().form()));
    }
    return Data.vectorOf(forms);
  }

  /** The definition that a Var's metadata tells of, which is another Var's if it was copied. */
  private static @Nullable FunctionDefinition shownBy(Var target) {
    Object spec = Data.get(Data.get(target.meta(), INFO), "spec");
    if (spec == null || of(target) != null) {
      return spec == null ? null : of(target);
    }
    Namespace home = Data.get(spec, "ns") instanceof Symbol name ? Namespace.find(name) : null;
    return home != null && home.getMapping((Symbol) Data.get(spec, "name")) instanceof Var original
        ? of(original)
        : null;
  }

  private static void showMove(@Nullable Var target) {
    FunctionDefinition current = target == null ? null : of(target);
    if (target != null && current != null) {
      synchronized (target) {
        if (Data.isSet(target.meta(), INFO)) {
          target.resetMeta(Data.assoc(target.meta(), INFO, current.info()));
        }
      }
    }
  }

  private IPersistentMap info() {
    IPersistentMap first = arities.getFirst().info();
    if (arities.size() == 1) {
      return first;
    }
    IPersistentMap byCount = Data.map();
    for (DefinedArity arity : arities) {
      Signature signature = arity.written().signature();
      Object key =
          signature.isVariadic() ? Data.keyword("variadic") : (Object) (long) signature.required();
      byCount = byCount.assoc(key, arity.info());
    }
    IPersistentMap lifecycle = Data.map("arities", byCount, "failed-attempt", failure);
    return new LazyMap(() -> Data.assoc(first, "lifecycle", lifecycle));
  }

  /** For each arity, its arglist and its info. */
  private Object specs() {
    return Data.vectorOf(
        arities.stream()
            .map(arity -> Data.vector(arity.written().signature().arglist(), arity.info()))
            .toList());
  }
}
