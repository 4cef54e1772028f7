package cljzig.model.analysis;

import cljzig.model.signature.Spec;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.References;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Names;
import cljzig.model.type.Releaser;
import cljzig.model.type.Type;
import cljzig.model.type.Types;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The declarations that one function reaches by name. They are all that its library holds, and they
 * are sorted, so neither an unrelated edit nor the order of declarations changes that library.
 */
public final class Reachability {
  private final SortedMap<String, Type.Declared> types = new TreeMap<>();
  private final SortedMap<String, Fragment> texts = new TreeMap<>();
  private final SortedMap<String, Type.Declared> aliases = new TreeMap<>();

  private final Map<String, Type.Declared> foreignByShortName = new HashMap<>();
  private final Set<String> settled = new HashSet<>();
  private final Set<String> variables = new HashSet<>();
  private final Set<ZigSource> sources = Collections.newSetFromMap(new IdentityHashMap<>());
  private final Deque<String> wanted = new ArrayDeque<>();
  private boolean providesStd;
  private boolean declaresStd;

  private Reachability() {}

  public static Reachability of(Spec spec, Body body, Scope scope) {
    Reachability reach = new Reachability();
    reach.wanted.add(Fragment.STD_OPTIONS);
    reach.addContract(spec);
    reach.addBody(spec, body);
    reach.followAll(scope);
    List<Fragment> texts = new ArrayList<>(reach.texts.values());
    texts.add(Fragment.whole(body.source()));
    if (ComputedNames.mayBeIn(texts)) {
      Set<String> locals = localsOf(spec, body);
      scope.names().stream().filter(name -> !locals.contains(name)).forEach(reach.wanted::add);
      reach.followAll(scope);
    }
    return reach;
  }

  /** By Zig name. */
  public SortedMap<String, Type.Declared> types() {
    return types;
  }

  /** By name; a declaration without one is under its own text. */
  public SortedMap<String, Fragment> texts() {
    return texts;
  }

  /** Whether the generated file declares that name at its top level. */
  public boolean declares(String name) {
    return texts.containsKey(name)
        || types.containsKey(name)
        || aliases.containsKey(name)
        || (providesStd && name.equals("std"));
  }

  /** The short names by which the text knows types of other namespaces. */
  public SortedMap<String, Type.Declared> aliases() {
    return aliases;
  }

  /** Whether some text uses {@code std} and none declares it at the top level. */
  public boolean providesStd() {
    return providesStd;
  }

  public boolean hasTopLevelStd() {
    return providesStd || declaresStd;
  }

  private void addContract(Spec spec) {
    addTypes(spec.types());
    for (Type type : Types.reachable(spec.types())) {
      if (type instanceof Type.ErrorUnion union && union.errors() != null) {
        want(Names.plain(union.errors()));
      } else if (type instanceof Type.Stream stream) {
        want(stream.functions().next());
        want(stream.functions().deinit());
      }
    }
    for (Releaser releaser : Types.releasers(spec.types())) {
      want(releaser.path());
    }
    String observer = spec.options().text("zig/panic-fn");
    if (observer != null) {
      want(observer);
    }
  }

  private void want(String path) {
    wanted.add(Names.head(path));
  }

  private void addBody(Spec spec, Body body) {
    Set<String> references = Fragment.whole(body.source()).references();
    references.removeAll(parametersOf(spec, body));
    if (!(body instanceof Body.Inline)) {
      for (Fragment declaration : Fragment.declarations(body.source())) {
        settled.add(declaration.key());
        declaresStd |= declaration.key().equals("std");
      }
    }
    if (body instanceof Body.File file) {
      want(file.entry());
    }
    wanted.addAll(references);
  }

  /** An inline body's, with its comptime ones. */
  private static Set<String> parametersOf(Spec spec, Body body) {
    Set<String> names = new HashSet<>();
    if (body instanceof Body.Inline inline) {
      spec.parameters().forEach(parameter -> names.add(Names.plain(parameter.binding())));
      inline.constants().forEach(constant -> names.add(Names.plain(constant.name())));
    }
    return names;
  }

  /** Zig lets no top-level declaration have one of these names. */
  private static Set<String> localsOf(Spec spec, Body body) {
    Set<String> locals = new HashSet<>(new Renaming(body.source()).names());
    locals.removeAll(Fragment.whole(body.source()).references());
    locals.addAll(parametersOf(spec, body));
    return locals;
  }

  private void followAll(Scope scope) {
    do {
      follow(scope);
    } while (addAmbient(scope));
  }

  private void follow(Scope scope) {
    for (String name = wanted.poll(); name != null; name = wanted.poll()) {
      if (!settled.add(name) || types.containsKey(name)) {
        continue;
      }
      int dot = name.indexOf('.');
      Fragment owner = dot < 0 ? null : scope.text(name.substring(0, dot));
      if (owner != null && owner.isThis()) {
        wanted.add(name.substring(dot + 1));
      }
      Type.Declared type = foreignByShortName.get(name);
      Fragment text = type == null ? scope.text(name) : null;
      type = type == null ? scope.type(name) : type;
      if (text != null) {
        addText(name, text);
      } else if (type != null) {
        addTypes(List.of(type));
        if (!type.zigName().equals(name)) {
          aliases.put(name, type);
        }
      } else if (name.equals("std")) {
        providesStd = true;
      }
    }
  }

  private void addTypes(List<Type> roots) {
    for (Type type : Types.reachable(roots)) {
      if (type instanceof Type.Handle handle) {
        want(handle.zigName());
      } else if (type instanceof Type.Declared declared) {
        if (types.putIfAbsent(declared.zigName(), declared) == null) {
          wanted.addAll(References.ofCounterpart(declared));
        }
        if (declared.zigName().contains("/")) {
          foreignByShortName.put(Names.plain(declared.declaration().name()), declared);
        }
      }
    }
  }

  private void addText(String key, Fragment text) {
    texts.put(key, text);
    sources.add(text.source());
    declaresStd |= key.equals("std");
    if (text.declares("var")) {
      variables.add(key);
    }
    wanted.addAll(text.references());
  }

  /** An export or comptime block comes with the rest of its {@code defz}, or with its variable. */
  private boolean addAmbient(Scope scope) {
    int before = texts.size();
    for (Fragment text : scope.ambient()) {
      String key = text.key();
      if (!settled.contains(key)
          && (sources.contains(text.source())
              || !Collections.disjoint(text.references(), variables))) {
        settled.add(key);
        addText(key, text);
      }
    }
    return texts.size() > before;
  }
}
