package cljzig.model.namespace;

import cljzig.model.layout.NativeTypeTable;
import cljzig.model.options.Options;
import cljzig.model.source.Location;
import cljzig.model.source.Origin;
import cljzig.model.source.SourceFiles;
import cljzig.model.syntax.Fragment;
import cljzig.model.type.Names;
import cljzig.model.type.NativeType;
import cljzig.model.type.TypeDeclaration;
import clojure.lang.Compiler;
import clojure.lang.ExceptionInfo;
import clojure.lang.Namespace;
import clojure.lang.Symbol;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one namespace has declared. It lives as long as the {@link Namespace} object does, and so
 * must hold nothing that leads back to it, such as a Var.
 */
public final class Declarations {
  private static final Map<Namespace, Declarations> ALL = new WeakHashMap<>();

  private static final ThreadLocal<@Nullable Rehearsal> REHEARSAL = new ThreadLocal<>();

  /** Counts the changes to all namespaces, since a type may hold one of another's. */
  private static final AtomicInteger CHANGES = new AtomicInteger();

  private record Rehearsal(Symbol namespace, Declarations copy) {}

  /** What one form declared. {@code missing} says why a {@code defz} has no text. */
  private record Form(
      List<Fragment> texts, @Nullable TypeDeclaration type, @Nullable ExceptionInfo missing) {}

  /**
   * The declarations in force at one moment: of each Zig name, the latest.
   *
   * @param missing why some declarations are unknown, as in a jar without its Zig files
   */
  public record Snapshot(
      Map<String, Fragment> texts,
      Map<String, TypeDeclaration> types,
      List<Fragment> ambient,
      @Nullable ExceptionInfo missing) {

    /** What a Zig name stands for, in a form that can be compared. */
    public @Nullable String meaning(String name) {
      Fragment text = texts.get(name);
      TypeDeclaration type = types.get(name);
      return text != null ? text.text() : type != null ? type.canonical() : null;
    }
  }

  /** A type whose form was expanded. Each top-level form is compiled under a loader of its own. */
  private record Expanded(TypeDeclaration type, WeakReference<Object> compilation) {}

  /** The native types of declared ones, by name, as they were after so many changes. */
  private record LaidOut(int changes, Map<Symbol, NativeType> types) {}

  /** By kind and Clojure name, the oldest first. */
  private final Map<String, Form> forms = new LinkedHashMap<>();

  private final Map<String, Expanded> expanded = new HashMap<>();
  private final Set<String> announced = new HashSet<>();

  /** By the key of their import. */
  private final Map<String, NativeTypeTable> imports = new LinkedHashMap<>();

  private volatile LaidOut laidOut = new LaidOut(-1, Map.of());
  private final Map<String, Options> offered = new LinkedHashMap<>();
  private Options options = Options.NONE;
  private @Nullable Snapshot snapshot;

  /** A namespace that does not exist has none, and keeps none. */
  public static Declarations of(Symbol name) {
    Rehearsal rehearsal = REHEARSAL.get();
    if (rehearsal != null && rehearsal.namespace().equals(name)) {
      return rehearsal.copy();
    }
    Namespace namespace = Namespace.find(name);
    synchronized (ALL) {
      Declarations declarations = ALL.get(namespace);
      if (declarations == null) {
        declarations = new Declarations();
        if (namespace != null) {
          ALL.put(namespace, declarations);
        }
      }
      return declarations;
    }
  }

  /** Runs {@code work} on a copy of the namespace's declarations, which no other thread sees. */
  public static <T> T rehearse(Symbol namespace, Supplier<T> work) {
    Rehearsal outer = REHEARSAL.get();
    REHEARSAL.set(new Rehearsal(namespace, of(namespace).copy()));
    try {
      return work.get();
    } finally {
      REHEARSAL.set(outer);
    }
  }

  public static boolean isRehearsing() {
    return REHEARSAL.get() != null;
  }

  private synchronized Declarations copy() {
    Declarations copy = new Declarations();
    copy.forms.putAll(forms);
    copy.expanded.putAll(expanded);
    copy.announced.addAll(announced);
    copy.imports.putAll(imports);
    copy.offered.putAll(offered);
    copy.options = options;
    return copy;
  }

  public void declareText(Symbol name, List<Fragment> texts, @Nullable ExceptionInfo missing) {
    put("text " + name.getName(), new Form(texts, null, missing));
  }

  /** Reads again each {@code defz} that is a file, if it is still there. It keeps its place. */
  public synchronized void readFilesAgain() {
    forms.replaceAll(
        (_, form) -> {
          SourceFiles.Found found =
              !form.texts().isEmpty()
                      && form.texts().getFirst().source().origin()
                          instanceof Origin.OfFile(Location file)
                  ? new SourceFiles().first(List.of(file))
                  : null;
          return found == null ? form : new Form(Fragment.declarations(found.source()), null, null);
        });
    snapshot = null;
  }

  public synchronized void expandType(TypeDeclaration type) {
    expanded.put(
        type.name().getName(), new Expanded(type, new WeakReference<>(Compiler.LOADER.deref())));
  }

  /** One from an earlier compilation that was never declared has failed, and hides nothing. */
  public synchronized @Nullable TypeDeclaration latestExpanded(Symbol name) {
    Expanded latest = expanded.get(name.getName());
    TypeDeclaration declared = type(name);
    return latest != null
            && (declared == null || latest.compilation().refersTo(Compiler.LOADER.deref()))
        ? latest.type()
        : declared;
  }

  public void declareType(TypeDeclaration type) {
    expandType(type);
    put("type " + type.name().getName(), new Form(List.of(), type, null));
  }

  /** Takes a type out again, unless another has taken its name. */
  public synchronized void retractType(TypeDeclaration type) {
    String name = type.name().getName();
    if (type.equals(type(type.name()))) {
      forms.remove("type " + name);
      expanded.remove(name);
      snapshot = null;
    }
  }

  /** Null takes an import's native types out again. */
  public synchronized void declareImportedTypes(String key, @Nullable NativeTypeTable types) {
    imports.compute(key, (_, _) -> types);
    CHANGES.incrementAndGet();
  }

  /** The options of an import, for functions that use its modules. Null takes them out again. */
  public synchronized void offerModules(String key, @Nullable Options ofImport) {
    offered.compute(key, (_, _) -> ofImport);
  }

  /** A function's options, with those of each import that names a module which it lacks. */
  public synchronized Options serving(Set<String> modules, Options own) {
    Options all = own;
    for (Options ofImport : offered.values()) {
      Set<String> lacking = new HashSet<>(modules);
      lacking.removeAll(all.moduleNames());
      all =
          Collections.disjoint(lacking, ofImport.moduleNames())
              ? all
              : all.withLibrariesOf(ofImport);
    }
    return all;
  }

  /** The first import to have a name keeps it, as signatures do. */
  synchronized @Nullable NativeType importedType(String name) {
    for (NativeTypeTable types : imports.values()) {
      NativeType type = types.find(name);
      if (type != null) {
        return type;
      }
    }
    return null;
  }

  synchronized List<String> importedTypeNames() {
    return imports.values().stream().flatMap(types -> types.names().stream()).toList();
  }

  /** Remembers a declared type's layout until anything is declared. */
  NativeType layoutOf(Symbol name, Supplier<NativeType> layOut) {
    LaidOut known = laidOut;
    int changes = CHANGES.get();
    if (known.changes() != changes) {
      known = new LaidOut(changes, new ConcurrentHashMap<>());
      laidOut = known;
    }
    return known.types().computeIfAbsent(name, _ -> layOut.get());
  }

  public synchronized void announce(Symbol name) {
    announced.add(name.getName());
  }

  public synchronized boolean isAnnounced(Symbol name) {
    return announced.contains(name.getName());
  }

  public synchronized @Nullable TypeDeclaration type(Symbol name) {
    Form form = forms.get("type " + name.getName());
    return form == null ? null : form.type();
  }

  public synchronized Options options() {
    return options;
  }

  public synchronized void setOptions(Options options) {
    this.options = options;
  }

  public synchronized Snapshot snapshot() {
    if (snapshot == null) {
      snapshot = latest();
    }
    return snapshot;
  }

  private synchronized void put(String key, Form form) {
    forms.remove(key);
    forms.put(key, form);
    CHANGES.incrementAndGet();
    snapshot = null;
  }

  private Snapshot latest() {
    Map<String, Fragment> texts = new HashMap<>();
    Map<String, TypeDeclaration> types = new HashMap<>();
    List<Fragment> ambient = new ArrayList<>();
    ExceptionInfo missing = null;
    for (Form form : forms.values()) {
      missing = form.missing() == null ? missing : form.missing();
      TypeDeclaration type = form.type();
      if (type != null) {
        types.put(Names.plain(type.name()), type);
        texts.remove(Names.plain(type.name()));
      }
      for (Fragment text : form.texts()) {
        String name = text.name();
        if (name != null) {
          texts.put(name, text);
          types.remove(name);
        } else {
          ambient.add(text);
        }
      }
    }
    for (Fragment text : texts.values()) {
      if (text.isAmbient()) {
        ambient.add(text);
      }
    }
    return new Snapshot(texts, types, ambient, missing);
  }
}
