package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.base.host.Interactive;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.baked.BakedResources;
import cljzig.model.layout.Descriptors;
import cljzig.model.layout.Layouts;
import cljzig.model.namespace.Declarations;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.options.ModuleRef;
import cljzig.model.options.Options;
import cljzig.model.options.ZigVersion;
import cljzig.model.source.LiteralOrigin;
import cljzig.model.source.OptionPaths;
import cljzig.model.source.Site;
import cljzig.model.source.SourceFiles;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Names;
import cljzig.model.type.Resolver;
import cljzig.model.type.Type;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeDeclarations;
import cljzig.model.type.TypeForms;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.ISeq;
import clojure.lang.Keyword;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The macros that declare things. A type is known to other macros once its form is expanded, so
 * that a later form of the same compilation can name it. It is declared when the form is evaluated.
 */
public final class DeclarationMacros {
  /** Clojure's {@code defrecord} makes a method that is too large for the JVM of any more. */
  private static final int MOST_RECORD_FIELDS = 122;

  private DeclarationMacros() {}

  /** The site of a {@code defz} form, which must start with a name. */
  public static IPersistentMap siteOfText(ISeq form) {
    if (!(RT.second(form) instanceof Symbol)) {
      throw Failure.of(
              "malformed-defz",
              "A defz starts with a name, not " + Data.describe(RT.second(form)) + ".")
          .build();
    }
    return site(form);
  }

  /** The form's site, as data for the other methods. */
  public static IPersistentMap site(ISeq form) {
    return Site.of(form).toData();
  }

  /**
   * Validates the type of a {@code (deftypez name doc? fields options?)} form or its like. Returns
   * the data for {@link #declareType}, with aliases replaced.
   */
  public static IPersistentMap expandType(ISeq form, String kind) {
    List<@Nullable Object> rest = new ArrayList<>(Data.items(form.next()));
    if (rest.isEmpty() || !(rest.removeFirst() instanceof Symbol name)) {
      throw Failure.of("malformed-fields", "A type's declaration starts with its name.").build();
    }
    Object doc = !rest.isEmpty() && rest.getFirst() instanceof String ? rest.removeFirst() : null;
    Symbol namespace = Site.of(form).namespace();
    IPersistentMap data =
        Data.map(
            "kind",
            kind,
            "ns",
            namespace,
            "name",
            Symbol.intern(null, name.getName()),
            "doc",
            doc,
            "items",
            RT.first(rest),
            "options",
            kind.equals("record") ? null : RT.second(rest));
    List<Var> aliases = new ArrayList<>();
    TypeDeclaration expanded =
        resolve(data, NamespaceTypes.EXPANDING, new NamespaceTypes.Aliases(namespace, aliases::add))
            .declaration();
    requireFreeName(namespace, name, kind);
    checkKeys(new UnknownKeys(namespace, "the type " + name), kind, RT.second(rest));
    Declarations.of(namespace).expandType(expanded);
    if (!(expanded instanceof TypeDeclaration.Fields declared)) {
      return data;
    }
    if (kind.equals("record")) {
      requireRecordFields(name, declared.fields());
    }
    List<Object> items = new ArrayList<>();
    for (TypeDeclaration.Field field : declared.fields()) {
      items.add(field.name().withMeta(null));
      items.add(field.form().form());
    }
    return Data.assoc(
        data, "items", Data.vectorOf(items), "aliased", aliases.isEmpty() ? null : RT.first(rest));
  }

  /** Returns the descriptor. */
  public static @Nullable Object declareType(IPersistentMap data) {
    return declare(
        resolve(data, NamespaceTypes.SCOPE, null), data, "the type " + Data.get(data, "name"));
  }

  /** Declares again a type whose aliases have changed, through {@code edit}. */
  static @Nullable Object declareWithPresentAliases(IPersistentMap data, String edit) {
    Symbol namespace = (Symbol) data.valAt(Data.keyword("ns"));
    return declare(resolveAliased(data, new NamespaceTypes.Aliases(namespace)), data, edit);
  }

  private static @Nullable Object declare(Type.Declared type, IPersistentMap data, String edit) {
    TypeDeclaration declaration = type.declaration();
    Symbol namespace = declaration.namespace();
    // Each evaluation of a record makes a new class, which its users must return.
    boolean isRecord = "record".equals(Data.get(data, "kind"));
    new DeclarationEdit(namespace, edit)
        .apply(
            () -> Declarations.of(namespace).declareType(declaration),
            isRecord ? Set.of(Names.plain(declaration.name())) : Set.of());
    if (Interactive.isOn() && !Declarations.isRehearsing()) {
      AliasEdits.noteType(
          Symbol.intern(namespace.toString(), declaration.name().getName()),
          data,
          Data.isSet(data, "aliased")
              ? AliasEdits.watch(namespace, aliases -> resolveAliased(data, aliases))
              : Set.of());
    }
    return new Descriptors(Layouts.host()).descriptor(type);
  }

  private static Type.Declared resolveAliased(IPersistentMap data, TypeForms.Aliases aliases) {
    return resolve(
        Data.assoc(data, "items", Data.get(data, "aliased")), NamespaceTypes.SCOPE, aliases);
  }

  public static void announce(IPersistentMap site, @Nullable Object names) {
    for (Object name : Data.items(names)) {
      if (!(name instanceof Symbol symbol)) {
        throw Failure.of(
                "malformed-fields",
                "declarez takes the names of types, not " + Data.describe(name) + ".")
            .build();
      }
      Declarations.of(Site.fromData(site).namespace()).announce(symbol);
    }
  }

  /** Returns the text, or null if its file is absent and the namespace is baked. */
  public static @Nullable String declareText(
      IPersistentMap siteData, Symbol name, @Nullable Object value) {
    Site site = Site.fromData(siteData);
    Options.requireKnownKeys(value);
    new UnknownKeys(site.namespace(), "the defz " + name).check(value, List.of("zig/file"));
    String path = value instanceof IPersistentMap ? Options.of(value).text("zig/file") : null;
    if (path == null && !(value instanceof String)) {
      throw Failure.of(
              "malformed-defz",
              "The defz "
                  + name
                  + " takes a string or {:zig/file ..}, not "
                  + Data.describe(value)
                  + ".")
          .with("var", name)
          .build();
    }
    ZigSource source;
    try {
      source =
          path == null
              ? ZigSource.of(String.valueOf(value), new LiteralOrigin(site, "defz " + name))
              : WrittenBody.read(path, site.candidates(path), new SourceFiles());
    } catch (ExceptionInfo e) {
      Declarations.of(site.namespace())
          .declareText(name, List.of(), BakedResources.excuse(e, site.namespace()));
      return null;
    }
    List<Fragment> texts = Fragment.declarations(source);
    new DeclarationEdit(site.namespace(), "the defz " + name)
        .apply(() -> Declarations.of(site.namespace()).declareText(name, texts, null));
    return source.text();
  }

  public static void declareOptions(IPersistentMap siteData, @Nullable Object options) {
    if (options != null && !(options instanceof IPersistentMap)) {
      throw Failure.of("bad-option", "zig-deps takes a map, not " + Data.describe(options) + ".")
          .build();
    }
    Site site = Site.fromData(siteData);
    new UnknownKeys(site.namespace(), "zig-deps").checkNamespaceOptions(options);
    Options checked = OptionPaths.absolute(Options.of(options), site);
    for (ModuleRef module : checked.modules()) {
      // A jar loads whatever the default is where it runs.
      if (module.version() != null && !BakedResources.isBaked(site.namespace().toString())) {
        module.requireVersion(ZigVersion.of(checked));
      }
    }
    Declarations.of(site.namespace()).setOptions(checked.without(Options.OF_ONE_FUNCTION));
  }

  private static void requireRecordFields(Symbol name, List<TypeDeclaration.Field> fields) {
    if (fields.size() > MOST_RECORD_FIELDS) {
      throw notARecord(
          name,
          "has %d fields, and a Clojure record holds at most %d"
              .formatted(fields.size(), MOST_RECORD_FIELDS));
    }
    for (TypeDeclaration.Field field : fields) {
      if (Set.of("__meta", "__extmap", "__hash", "__hasheq").contains(field.name().getName())) {
        throw notARecord(name, "has a field " + field.name() + ", which Clojure reserves");
      }
    }
  }

  private static ExceptionInfo notARecord(Symbol name, String reason) {
    return Failure.of(
            "malformed-fields",
            "The record %s %s. Use deftypez, which gives a map.".formatted(name, reason))
        .with("type", name)
        .build();
  }

  private static void checkKeys(UnknownKeys stray, String kind, @Nullable Object options) {
    switch (kind) {
      case "struct" -> {
        stray.check(options, Map.of("packed", Boolean.class, "clj-zig/iter", IPersistentMap.class));
        stray.check(Data.get(options, "clj-zig/iter"), List.of("next", "deinit"));
      }
      case "enum" -> stray.check(options, Map.of("backing", Keyword.class));
      default -> stray.check(options, List.of());
    }
  }

  /**
   * A record's name is a class, and any other type's a Var. Clojure lets neither replace the other.
   */
  private static void requireFreeName(Symbol namespace, Symbol name, String kind) {
    Namespace home = Namespace.find(namespace);
    Object taken = home == null ? null : home.getMapping(Symbol.intern(null, name.getName()));
    boolean isRecord = kind.equals("record");
    String own = namespace.toString().replace('-', '_') + "." + name.getName();
    if (taken instanceof Class<?> type
        ? !(isRecord && type.getName().equals(own))
        : isRecord && taken != null) {
      throw Failure.of(
              "name-collision",
              "The type %s cannot be declared this way, since that name is %s. To replace it, first evaluate (ns-unmap *ns* '%s)."
                  .formatted(name, taken instanceof Class<?> ? taken : "the Var " + taken, name))
          .with("type", name)
          .build();
    }
  }

  private static Type.Declared resolve(
      IPersistentMap data, NamespaceTypes scope, TypeForms.@Nullable Aliases aliases) {
    Symbol namespace = (Symbol) data.valAt(Data.keyword("ns"));
    Symbol name = (Symbol) data.valAt(Data.keyword("name"));
    TypeDeclarations forms = new TypeDeclarations(namespace, name);
    Object items = Data.get(data, "items");
    Object options = Data.get(data, "options");
    try {
      TypeDeclaration declaration =
          switch (String.valueOf(Data.get(data, "kind"))) {
            case "enum" -> forms.enumeration(items, options);
            case "union" -> forms.union(items, aliases);
            case "record" ->
                forms.struct(
                    items, null, Symbol.intern(namespace.toString(), "map->" + name), aliases);
            default -> forms.struct(items, options, null, aliases);
          };
      Type.Declared type = new Resolver(namespace, scope).declare(declaration);
      Layouts.host().of(type);
      return type;
    } catch (ExceptionInfo e) {
      boolean placed = Data.get(e.getData(), "type") != null;
      throw Failure.within(placed ? "" : "In " + name + ": ", e).with("type", name).build();
    }
  }
}
