package cljzig.importz;

import cljzig.bake.Reflected;
import cljzig.binding.Bindings;
import cljzig.binding.Bindings.Binding;
import cljzig.binding.OwnType;
import cljzig.binding.Surroundings;
import cljzig.build.ZigFunction;
import cljzig.contract.Data;
import cljzig.contract.Failure;
import cljzig.define.ImportedCall;
import cljzig.namespace.Declarations;
import cljzig.namespace.NamespaceTypes;
import cljzig.program.LiveFunction;
import cljzig.program.Program;
import cljzig.reflect.Description;
import cljzig.source.Site;
import clojure.lang.IPersistentMap;
import clojure.lang.Namespace;
import clojure.lang.PersistentTreeMap;
import clojure.lang.Symbol;
import clojure.lang.Util;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Evaluates an {@code importz}. Nothing of the namespace changes until all of it is built. */
public final class Importing {
  private static final Map<Namespace, List<Installed>> ALL =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final Symbol namespace;
  private final Import current;

  /** The namespace's imports that this one takes the place of, and the others. */
  private final List<Installed> replaced = new ArrayList<>();

  private final List<Installed> others = new ArrayList<>();

  private Importing(Import current, List<Installed> installed) {
    this.current = current;
    namespace = current.site.namespace();
    for (Installed earlier : installed) {
      (earlier.isReplacedBy(current.form) ? replaced : others).add(earlier);
    }
  }

  /** Returns {@code {:imported [..] :skipped {..}}}. */
  public static IPersistentMap run(IPersistentMap siteData, @Nullable Object argument) {
    Site site = Site.fromData(siteData);
    ImportForm form = ImportForm.parse(site, argument);
    String root = rootFor(form.imported(), installedIn(site.namespace()));
    Bindings bindings =
        evaluate(new Import(site, form, root, Declarations.of(site.namespace()).options()));
    List<Symbol> names =
        bindings.vars().stream().map(var -> Symbol.intern(null, var.name())).toList();
    return Data.map(
        "imported", Data.vectorOf(names), "skipped", PersistentTreeMap.create(bindings.skipped()));
  }

  /** For each import, what evaluates it again if its sources have changed, and gives its Vars. */
  public static List<Supplier<List<Var>>> toRefresh(Symbol namespace) {
    List<Supplier<List<Var>>> steps = new ArrayList<>();
    for (Installed installed : ALL.getOrDefault(Namespace.find(namespace), List.of())) {
      steps.add(
          () -> {
            Import now = installed.source().ifChanged();
            List<Binding> vars = now == null ? List.of() : evaluate(now).vars();
            Namespace home = Namespace.findOrCreate(namespace);
            return vars.stream()
                .map(var -> home.findInternedVar(Symbol.intern(null, var.name())))
                .filter(Objects::nonNull)
                .toList();
          });
    }
    return steps;
  }

  private static Bindings evaluate(Import current) {
    List<Installed> installed = installedIn(current.site.namespace());
    synchronized (installed) {
      Importing importing = new Importing(current, installed);
      Installed done = importing.install();
      installed.removeAll(importing.replaced);
      installed.add(done);
      return done.bindings();
    }
  }

  public static List<Reflected> toBake(Symbol namespace) {
    return List.copyOf(installedIn(namespace));
  }

  private static List<Installed> installedIn(Symbol namespace) {
    return ALL.computeIfAbsent(Namespace.find(namespace), _ -> new CopyOnWriteArrayList<>());
  }

  private static String rootFor(Imported imported, List<Installed> installed) {
    Set<String> taken = new HashSet<>();
    for (Installed earlier : installed) {
      if (earlier.source().form.imported().equals(imported)) {
        return earlier.source().root;
      }
      taken.add(earlier.source().root);
    }
    String root = imported.zigName();
    while (taken.contains(root)) {
      root += "_";
    }
    return root;
  }

  /** Bindings whose functions are all in the program. */
  private record Built(
      Bindings bindings, Map<Binding, ImportedCall> calls, List<LiveFunction> live) {}

  private Installed install() {
    Surroundings around = surroundings();
    Vars vars = new Vars(current, replaced, others);
    Bindings baked = current.baked();
    Skips skips = new Skips(current, replaced);
    Built built =
        Declarations.rehearse(
            namespace,
            () -> {
              replaced.forEach(Installed::retract);
              if (baked != null) {
                return build(baked, vars, null);
              }
              Description description = current.describe(null);
              skips.requireAsked(description);
              return build(skips.check(current.translate(description, around)), vars, skips);
            });
    replaced.forEach(Installed::retract);
    current.declare(built.bindings());
    vars.install(built.bindings(), built.calls(), built.live());
    if (baked == null) {
      skips.tell(built.bindings());
    }
    return new Installed(current, around, built.bindings());
  }

  /** With {@code skips}, the functions that turn out not to compile are left out. */
  private Built build(Bindings bindings, Vars vars, @Nullable Skips skips) {
    vars.requireRoomFor(bindings);
    current.declare(bindings);
    Map<Binding, ImportedCall> calls = current.calls(bindings);
    List<ZigFunction> functions = calls.values().stream().map(ImportedCall::function).toList();
    try {
      return new Built(
          bindings,
          calls,
          Program.of(namespace)
              .define(functions, vars.replacedBy(bindings), this::expected, Program.Mode.USUAL));
    } catch (Program.Unbuilt e) {
      Throwable cause = Objects.requireNonNull(e.getCause());
      Bindings fewer =
          skips != null && Failure.hasCode(cause, "zig/compile-failed")
              ? skips.withoutBroken(bindings, calls)
              : bindings;
      if (fewer.vars().size() == bindings.vars().size()) {
        throw Util.sneakyThrow(cause);
      }
      return build(fewer, vars, skips);
    }
  }

  /** C keeps its state in a library of its own, so a header is not built again for what follows. */
  private List<ZigFunction> expected() {
    return current.form.imported() instanceof Imported.Headers
        ? List.of()
        : ImportedCall.following(current.site);
  }

  private Surroundings surroundings() {
    Map<String, OwnType> imported = new HashMap<>();
    others.forEach(
        other -> other.bindings().types().forEach(type -> imported.put(type.name(), type)));
    Declarations.Snapshot now = Declarations.of(namespace).snapshot();
    Set<String> declared = new HashSet<>(now.texts().keySet());
    declared.addAll(now.types().keySet());
    declared.removeAll(imported.keySet());
    replaced.forEach(old -> old.bindings().types().forEach(type -> declared.remove(type.name())));
    return new Surroundings(namespace, NamespaceTypes.SCOPE, declared, imported);
  }
}
