package cljzig.defining.importz;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Interactive;
import cljzig.building.artifact.ZigFunction;
import cljzig.defining.bake.ReflectedForm;
import cljzig.defining.forms.DeclarationEdit;
import cljzig.defining.forms.ImportedCall;
import cljzig.defining.program.LiveFunction;
import cljzig.defining.program.Program;
import cljzig.importing.binding.Bindings;
import cljzig.importing.binding.Bindings.Binding;
import cljzig.importing.binding.ImportedType;
import cljzig.importing.binding.TargetNamespace;
import cljzig.importing.reflect.Description;
import cljzig.model.namespace.Declarations;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.source.Site;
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
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Evaluates an {@code importz}. If that fails, nothing of the namespace changes. */
public final class Importer {
  /** A file of no more functions is likely one that is being written, and is checked at once. */
  private static final int SMALL_FILE = 32;

  private static final Map<Namespace, List<InstalledImport>> ALL =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final Symbol namespace;
  private final ImportEvaluation current;

  /** The namespace's imports that this one takes the place of, and the others. */
  private final List<InstalledImport> replaced = new ArrayList<>();

  private final List<InstalledImport> others = new ArrayList<>();

  /** The rest of the namespace, as this import sees it. */
  private TargetNamespace around;

  private Importer(ImportEvaluation current, List<InstalledImport> installed) {
    this.current = current;
    namespace = current.site.namespace();
    for (InstalledImport earlier : installed) {
      (earlier.isReplacedBy(current.form) ? replaced : others).add(earlier);
    }
    around = surroundings();
  }

  /** Returns {@code {:imported [..] :skipped {..}}}. */
  public static IPersistentMap run(IPersistentMap siteData, @Nullable Object argument) {
    Site site = Site.fromData(siteData);
    ImportForm form = ImportForm.parse(site, argument);
    String root = rootFor(form.imported(), installedIn(site.namespace()));
    Bindings bindings =
        evaluate(
            new ImportEvaluation(site, form, root, Declarations.of(site.namespace()).options()));
    List<Symbol> names =
        bindings.visible().stream().map(var -> Symbol.intern(null, var.name())).distinct().toList();
    return Data.map(
        "imported", Data.vectorOf(names), "skipped", PersistentTreeMap.create(bindings.skipped()));
  }

  /** For each import, what evaluates it again if its sources have changed, and gives its Vars. */
  public static List<Supplier<List<Var>>> toRefresh(Symbol namespace) {
    List<Supplier<List<Var>>> steps = new ArrayList<>();
    for (InstalledImport installed : ALL.getOrDefault(Namespace.find(namespace), List.of())) {
      steps.add(
          () -> {
            ImportEvaluation now = installed.source().ifChanged();
            List<Binding> vars = now == null ? List.of() : evaluate(now).visible();
            Namespace home = Namespace.findOrCreate(namespace);
            return vars.stream()
                .map(var -> home.findInternedVar(Symbol.intern(null, var.name())))
                .filter(Objects::nonNull)
                .distinct()
                .toList();
          });
    }
    return steps;
  }

  private static Bindings evaluate(ImportEvaluation current) {
    List<InstalledImport> installed = installedIn(current.site.namespace());
    synchronized (installed) {
      Importer importing = new Importer(current, installed);
      InstalledImport done = importing.install();
      installed.removeAll(importing.replaced);
      installed.add(done);
      return done.bindings();
    }
  }

  public static List<ReflectedForm> toBake(Symbol namespace) {
    return installedIn(namespace).stream().<ReflectedForm>map(InstalledImport::checked).toList();
  }

  private static List<InstalledImport> installedIn(Symbol namespace) {
    return ALL.computeIfAbsent(Namespace.find(namespace), _ -> new CopyOnWriteArrayList<>());
  }

  private static String rootFor(ImportSource imported, List<InstalledImport> installed) {
    Set<String> taken = new HashSet<>();
    for (InstalledImport earlier : installed) {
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

  /** Bindings, and those of their functions that are in the program. */
  private record Built(
      Bindings bindings, Map<Binding, ImportedCall> calls, Map<Binding, LiveFunction> live) {}

  private InstalledImport install() {
    ImportedVars vars = new ImportedVars(current, replaced, others);
    Bindings baked = current.baked();
    SkippedDeclarations skips = new SkippedDeclarations(current, replaced);
    Built built =
        Declarations.rehearse(
            namespace,
            () -> {
              replaced.forEach(InstalledImport::retract);
              if (baked != null) {
                return build(baked, vars, null);
              }
              Description description = current.describe(null);
              skips.requireAsked(description);
              around = current.tellingApart(description, around, typesOfOtherSources());
              return build(skips.check(current.translate(description, around)), vars, skips);
            });
    new DeclarationEdit(namespace, "the import of " + current.form.imported().label())
        .apply(
            () -> {
              replaced.forEach(InstalledImport::retract);
              current.declare(built.bindings());
            });
    vars.install(built.bindings(), built.calls(), built.live());
    if (baked == null) {
      skips.tell(built.bindings());
    }
    return new InstalledImport(
        current, around, built.bindings(), built.live().size() == built.calls().size());
  }

  /** With {@code skips}, the functions that turn out not to compile are left out. */
  private Built build(Bindings bindings, ImportedVars vars, @Nullable SkippedDeclarations skips) {
    vars.requireRoomFor(bindings);
    current.declare(bindings);
    Map<Binding, ImportedCall> calls = current.calls(bindings);
    Map<Binding, ImportedCall> due = new LinkedHashMap<>(calls);
    if (skips != null && mayDefer(calls.size())) {
      // What has been called is built again now, so that an edit which breaks it changes nothing.
      due.keySet().removeIf(binding -> !vars.isBuilt(binding));
    }
    List<ZigFunction> functions = due.values().stream().map(ImportedCall::function).toList();
    try {
      Iterator<LiveFunction> defined =
          Program.of(namespace)
              .define(functions, vars.replacedBy(bindings), this::expected, Program.Mode.USUAL)
              .iterator();
      Map<Binding, LiveFunction> live = new HashMap<>();
      due.keySet().forEach(binding -> live.put(binding, defined.next()));
      return new Built(bindings, calls, live);
    } catch (Program.Unbuilt e) {
      Throwable cause = Objects.requireNonNull(e.getCause());
      Bindings fewer =
          skips != null && Failure.hasCode(cause, "zig/compile-failed")
              ? skips.withoutBroken(bindings, due)
              : bindings;
      if (fewer.vars().size() == bindings.vars().size()) {
        throw Util.sneakyThrow(cause);
      }
      return build(fewer, vars, skips);
    }
  }

  /** At a REPL nobody waits for functions that they have not called. */
  private boolean mayDefer(int functions) {
    return Interactive.isOn()
        && !(current.form.imported() instanceof ImportSource.ZigFile && functions <= SMALL_FILE);
  }

  /** C keeps its state in a library of its own, so a header is not built again for what follows. */
  private List<ZigFunction> expected() {
    return current.form.imported() instanceof ImportSource.Headers
        ? List.of()
        : ImportedCall.following(current.site);
  }

  /** Within one source the compiler's names tell types apart, and C's are alike if they look so. */
  private List<ImportedType> typesOfOtherSources() {
    return others.stream()
        .filter(other -> !(other.source().form.imported() instanceof ImportSource.Headers))
        .filter(
            other -> !other.source().root.equals(current.root) && other.anchor().missing() == null)
        .flatMap(other -> other.bindings().types().stream())
        .toList();
  }

  private TargetNamespace surroundings() {
    Map<String, ImportedType> imported = new HashMap<>();
    others.forEach(
        other -> other.bindings().types().forEach(type -> imported.put(type.name(), type)));
    Declarations.Snapshot now = Declarations.of(namespace).snapshot();
    Set<String> declared = new HashSet<>(now.texts().keySet());
    declared.addAll(now.types().keySet());
    declared.removeAll(imported.keySet());
    replaced.forEach(old -> old.bindings().types().forEach(type -> declared.remove(type.name())));
    return new TargetNamespace(namespace, NamespaceTypes.SCOPE, declared, imported);
  }
}
