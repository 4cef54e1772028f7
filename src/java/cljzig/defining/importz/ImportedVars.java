package cljzig.defining.importz;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Notices;
import cljzig.defining.forms.ImportedCall;
import cljzig.defining.program.LiveFunction;
import cljzig.importing.binding.Bindings;
import cljzig.importing.binding.Bindings.Binding;
import cljzig.importing.binding.Bindings.Kind;
import cljzig.model.layout.Descriptors;
import cljzig.model.layout.Layouts;
import cljzig.model.layout.NativeTypeTable;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.source.Site;
import cljzig.model.type.NativeType;
import cljzig.model.type.Resolver;
import cljzig.running.handle.NativeHandle;
import cljzig.running.handle.Pointers;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The Vars of one import, which take the place of those of the imports that it replaces. */
final class ImportedVars {
  /** The source name, in the metadata of each imported Var. A {@code def} takes it away. */
  private static final String SOURCE = "clj-zig/imported";

  private static final Namespace CORE = Namespace.findOrCreate(Symbol.intern("clojure.core"));

  private final ImportEvaluation current;
  private final Namespace namespace;
  private final Set<String> former = new HashSet<>();
  private final List<InstalledImport> others;

  ImportedVars(
      ImportEvaluation current, List<InstalledImport> replaced, List<InstalledImport> others) {
    this.current = current;
    this.namespace = Namespace.findOrCreate(current.site.namespace());
    this.others = others;
    replaced.forEach(old -> old.bindings().vars().forEach(var -> former.add(var.name())));
  }

  void requireRoomFor(Bindings bindings) {
    Set<String> names = namesOf(bindings);
    for (InstalledImport other : others) {
      for (Binding theirs : other.bindings().vars()) {
        if (names.contains(theirs.name()) && isImported(own(theirs.name()))) {
          throw collision(
              theirs.name(), theirs.source() + " of " + other.source().form.imported().label());
        }
      }
    }
    for (String name : names) {
      if (namespace.getMapping(symbol(name)) instanceof Var referred
          && !referred.ns.equals(namespace)
          && !referred.ns.equals(CORE)) {
        throw collision(name, "a reference to " + referred);
      }
    }
  }

  /** The functions that leave the program if these bindings are installed. */
  List<LiveFunction> replacedBy(Bindings bindings) {
    Set<String> names = namesOf(bindings);
    former.stream().filter(name -> isImported(own(name))).forEach(names::add);
    List<LiveFunction> live = new ArrayList<>();
    for (String name : names) {
      Var target = own(name);
      live.addAll(target == null ? List.of() : ImportedCall.liveIn(target));
    }
    return live;
  }

  /** Whether the Var of that name has a function that is built. */
  boolean isBuilt(Binding binding) {
    Var target = own(binding.name());
    return isImported(target) && !ImportedCall.liveIn(Objects.requireNonNull(target)).isEmpty();
  }

  /** {@code live} has those of {@code calls} that are built. */
  void install(
      Bindings bindings, Map<Binding, ImportedCall> calls, Map<Binding, LiveFunction> live) {
    Set<String> names = namesOf(bindings);
    for (String name : former) {
      if (!names.contains(name) && isImported(own(name))) {
        remove(symbol(name));
      }
    }
    Map<String, SequencedMap<ImportedCall, @Nullable LiveFunction>> arities = new HashMap<>();
    calls.forEach(
        (binding, call) ->
            arities
                .computeIfAbsent(binding.name(), _ -> new LinkedHashMap<>())
                .put(call, live.get(binding)));
    for (Binding binding : bindings.vars()) {
      if (binding.kind() == Kind.FUNCTION) {
        SequencedMap<ImportedCall, @Nullable LiveFunction> all = arities.remove(binding.name());
        if (all != null) {
          ImportedCall.install(intern(binding), all);
        }
      } else if (binding.kind() == Kind.CONSTANT) {
        intern(binding).bindRoot(binding.value());
      } else if (binding.kind() == Kind.POINTER) {
        intern(binding).bindRoot(pointer(binding.value(), bindings));
      } else if (!(namespace.getMapping(symbol(binding.name())) instanceof Class)) {
        installType(intern(binding), binding.value());
      }
    }
  }

  private NativeHandle pointer(@Nullable Object value, Bindings bindings) {
    NativeType target =
        new NativeTypeTable(namespace.name, bindings.layouts()).type(RT.second(value));
    return Pointers.constant(((Number) RT.first(value)).longValue(), target);
  }

  /** A declared type's Var holds its descriptor, and any other is an alias. */
  private void installType(Var target, @Nullable Object form) {
    if (form instanceof Symbol name) {
      Resolver types = new Resolver(namespace.name, NamespaceTypes.SCOPE);
      target.bindRoot(new Descriptors(Layouts.host()).descriptor(types.named(name)));
      target.resetMeta(Data.assoc(target.meta(), "clj-zig/type-layout", true));
    } else {
      target.bindRoot(form);
    }
  }

  private Var intern(Binding binding) {
    Symbol name = symbol(binding.name());
    Var target = own(binding.name());
    if (target == null) {
      // Else Clojure would warn of a name that clojure.core has.
      namespace.unmap(name);
      target = namespace.intern(name);
    } else if (target.hasRoot() && !former.contains(binding.name())) {
      Notices.say(
          target + " is now " + binding.source() + " of " + current.form.imported().label() + ".");
    }
    Site site = current.site;
    IPersistentMap meta =
        Data.map(
            SOURCE,
            binding.source(),
            "private",
            binding.hidden() ? true : null,
            "doc",
            binding.doc().isEmpty() ? null : binding.doc(),
            "file",
            site.file(),
            "line",
            site.line(),
            "column",
            site.column());
    target.setMeta(meta);
    return target;
  }

  private void remove(Symbol name) {
    namespace.unmap(name);
    Var hidden = CORE.findInternedVar(name);
    if (hidden != null && hidden.isPublic()) {
      namespace.refer(name, hidden);
    }
  }

  private @Nullable Var own(String name) {
    return namespace.findInternedVar(symbol(name));
  }

  private ExceptionInfo collision(String name, String other) {
    return Failure.of(
            "name-collision",
            "%s would define %s, which in %s is %s. Leave one out with :exclude."
                .formatted(current.form.imported().label(), name, namespace, other))
        .with("name", symbol(name))
        .build();
  }

  private static boolean isImported(@Nullable Var target) {
    return target != null && Data.isSet(RT.meta(target), SOURCE);
  }

  private static Set<String> namesOf(Bindings bindings) {
    Set<String> names = new HashSet<>();
    bindings.vars().forEach(var -> names.add(var.name()));
    return names;
  }

  private static Symbol symbol(String name) {
    return Symbol.intern(null, name);
  }
}
