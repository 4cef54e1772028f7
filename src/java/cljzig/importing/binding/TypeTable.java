package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.base.data.Digest;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.model.type.CLayout;
import cljzig.model.type.Names;
import clojure.lang.BigInt;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Gives the named types of one description their names in Clojure, and declares those in use. */
class TypeTable implements TypeMapper.Vocabulary {
  private static final Pattern ANONYMOUS =
      Pattern.compile("__(struct|enum|union|opaque|namesake)_\\d+|_unnamed_\\d+");

  private final Description description;
  private final String root;
  private final TypeContents holdings;
  private final TypeClassifier kinds;
  private final Predicate<String> isTaken;

  /** Each type's name, as the hint of a place that leads to it. */
  private final Map<Named, TypePosition> names = new HashMap<>();

  /** What pointers point to, where it has no name of its own. */
  private final Map<String, ZigType> pointees = new HashMap<>();

  private final Set<String> given = new HashSet<>();
  private final Set<Named> met = new HashSet<>();
  private final Map<String, ImportedType> declared = new LinkedHashMap<>();

  /**
   * Starts with no names.
   *
   * @param root what Zig text calls the file or header
   * @param isTaken which names the namespace has for other things
   */
  TypeTable(Description description, String root, Predicate<String> isTaken) {
    this.root = root;
    this.description = description;
    this.holdings = new TypeContents(description.containers());
    this.kinds = new TypeClassifier(description, holdings);
    this.isTaken = isTaken;
  }

  final TypeMapper forms() {
    return new TypeMapper(this);
  }

  final TypeContents holdings() {
    return holdings;
  }

  final TypeClassifier kinds() {
    return kinds;
  }

  final @Nullable Container container(Named type) {
    return description.containers().get(type);
  }

  /** Null unless it is a header's function. */
  final Header.@Nullable Callee calleeOf(Name function) {
    Header header = description.header();
    return header == null ? null : header.functions().get(function.toString());
  }

  /** By name. It grows as forms are asked for. */
  final Map<String, ImportedType> declared() {
    return declared;
  }

  /** Gives a type that name, unless it has one, or another type has it. */
  final void name(Named type, String name, String expression) {
    if (!names.containsKey(type) && given.add(name)) {
      names.put(type, TypePosition.named(expression, name));
    }
  }

  /** For a type that the namespace has declared already. */
  final void reuse(Named type, String name) {
    name(type, name, "");
    if (names.containsKey(type)) {
      met.add(type);
    }
  }

  final boolean isReused(Named type) {
    return names.containsKey(type) && names.get(type).expression().isEmpty();
  }

  final @Nullable String nameOf(Named type) {
    return names.containsKey(type) ? names.get(type).hint() : null;
  }

  /** For a type that no signature mentions, the compiler's name for it. */
  final String nameOrStem(Named type) {
    return names.containsKey(type) ? names.get(type).hint() : stemOf(type, "anonymous");
  }

  /** Its expression is empty if it has no name yet. A header's types do without. */
  final TypePosition positionOf(Named type) {
    return names.getOrDefault(type, TypePosition.named("", nameOrStem(type)));
  }

  /** The type behind each name that a handle may have. */
  final Map<String, ZigType> named() {
    Map<String, ZigType> all = new TreeMap<>(pointees);
    names.forEach((type, place) -> all.put(place.hint(), type));
    return all;
  }

  /** Two translations of one header make different types, of which only pointers are alike. */
  final String identityOf(Named type) {
    Container container = container(type);
    if (container != null && recordOf(type) != null) {
      boolean opaque =
          holdings.isOpaque(type)
              || container.members().stream().anyMatch(member -> member.bits() != null);
      return Digest.ofText((opaque ? "" : root) + type.name() + " " + container.size());
    }
    boolean apart = type.name().startsWith(Header.RECORD_PREFIX) && !holdings.isOpaque(type);
    String text = (apart ? root : "") + type + container;
    return Digest.ofText(ANONYMOUS.matcher(text).replaceAll(""));
  }

  @Override
  public boolean isHandle(Named type) {
    return kinds.isHandle(type);
  }

  @Override
  public boolean isHandle(Named type, boolean constant) {
    return kinds.isPointedToByHandle(type);
  }

  @Override
  public Object data(Named type, TypePosition place) {
    Container container = Objects.requireNonNull(container(type));
    if (container.kind() != Container.Kind.ENUM || !container.members().isEmpty()) {
      return declare(type, place);
    }
    if (!place.isFitted()) {
      throw UnbindableException.of("an enum with no members inside another value");
    }
    return forms().of(container.backing(), place);
  }

  @Override
  public Symbol tag(Named type, TypePosition place) {
    return declare(type, place);
  }

  @Override
  public Symbol pointee(ZigType target, TypePosition place) {
    if (target instanceof Named named) {
      return tag(named, place);
    }
    if (target instanceof ZigType.Primitive(String name)) {
      return Symbol.intern(null, name);
    }
    // Zig only passes the pointer on, so all it needs is a name.
    String name = spelled(target, place);
    given.add(name);
    pointees.put(name, target);
    declared.put(
        name,
        new ImportedType(
            Data.map("kind", "handle", "name", name, "identity", "", "expression", "anyopaque")));
    return Symbol.intern(null, name);
  }

  private String spelled(ZigType type, TypePosition place) {
    return switch (type.present()) {
      case ZigType.Pointer pointer when CPointerMapper.isText(pointer) ->
          pointer.constant() ? "const_c_char_ptr" : "c_char_ptr";
      case ZigType.Pointer pointer ->
          (pointer.constant() ? "const_" : "") + spelled(pointer.target(), place) + "_ptr";
      case ZigType.Array array -> spelled(array.element(), place) + "_" + array.length();
      case ZigType.Function _ -> "fn";
      case Named _, ZigType.Primitive _ -> pointee(type.present(), place).getName();
      default -> throw UnbindableException.ofOwnership("a pointer with no length");
    };
  }

  /** A callback's type has to be just the one that is wanted, so its error set needs a name. */
  @Override
  public Symbol errors(ZigType.Errors errors, TypePosition place) {
    if (place.depth() != TypePosition.Depth.CALLBACK || errors.name().equals("anyerror")) {
      return Symbol.intern("anyerror");
    }
    String name = free(place.hint() + "Error");
    given.add(name);
    declared.put(
        name,
        new ImportedType(
            Data.map(
                "kind", "handle", "name", name, "identity", "", "expression", place.errors())));
    return Symbol.intern(null, name);
  }

  private Symbol declare(Named type, TypePosition place) {
    if (!names.containsKey(type)) {
      String expression =
          recordOf(type) == null
              ? "__rt.reflect.Core(" + place.expression() + ")"
              : Names.identifier(CDeclarations.nameOf(root, CTypeText.nameOf(type)));
      name(type, free(stemOf(type, place.hint())), expression);
    }
    TypePosition own = Objects.requireNonNull(names.get(type));
    if (met.add(type)) {
      try {
        IPersistentMap shape = isHandle(type) ? Data.map("kind", "handle") : shape(type, own);
        declared.put(
            own.hint(),
            new ImportedType(
                Data.assoc(
                    shape,
                    "name",
                    own.hint(),
                    "identity",
                    identityOf(type),
                    "expression",
                    own.expression())));
      } catch (UnbindableException refusal) {
        met.remove(type);
        throw refusal;
      }
    }
    return Symbol.intern(null, own.hint());
  }

  /** The compiler's own name, if it has a lasting one. */
  private static String stemOf(Named type, String hint) {
    String stem =
        ANONYMOUS.matcher(type.name()).find()
            ? hint
            : type.name()
                .replaceAll("[\\w-]+\\.", "")
                .replaceAll("\\W+", "_")
                .replaceAll("^((struct|union)_)?_*|_+$", "");
    return stem.matches("\\p{Alpha}.{0,60}") ? stem : "T" + hint;
  }

  /** The name, with a number after it if it is taken. */
  final String free(String name) {
    String free = name;
    for (int n = 2; given.contains(free) || isTaken.test(free); n++) {
      free = name + n;
    }
    return free;
  }

  private IPersistentMap shape(Named type, TypePosition own) {
    Container container = Objects.requireNonNull(container(type));
    boolean enumeration = container.kind() == Container.Kind.ENUM;
    Map<String, Object> values = description.defaults().getOrDefault(type, Map.of());
    List<Object> members = new ArrayList<>();
    IPersistentMap defaults = Data.map();
    List<Keyword> keys = keysOf(container);
    for (Container.Member member : container.members()) {
      Keyword key = keys.get(members.size());
      Object form =
          enumeration
              ? BigInt.fromBigInteger(member.position())
              : forms().of(member.storedType(), own.field(member.name()));
      members.add(Data.vector(key, member.name(), form));
      if (values.containsKey(member.name())) {
        defaults = defaults.assoc(key, ConstantValues.of(values.get(member.name())));
      } else if (member.hasDefault() && ConstantValues.blank(member.type()) != null) {
        defaults = defaults.assoc(key, ConstantValues.blank(member.type()));
      }
    }
    boolean flat = container.kind() == Container.Kind.STRUCT && kinds.isFlat(type);
    IPersistentMap shape =
        Data.map(
            "kind", container.kind().name().toLowerCase(Locale.ROOT),
            "members", Data.vectorOf(members),
            "backing", enumeration ? forms().backing(container, own) : null,
            "order", flat ? order(container.members()) : null,
            "defaults", defaults.count() == 0 ? null : defaults);
    Header.Aggregate record = recordOf(type);
    if (record != null) {
      return Data.assoc(shape, "layout", layoutOf(container, record).toData());
    }
    return container.open() ? Data.assoc(shape, "open", true) : shape;
  }

  static List<Keyword> keysOf(Container container) {
    return ClojureNames.ofMembers(container.members().stream().map(Container.Member::name).toList())
        .stream()
        .map(name -> Keyword.intern(null, name))
        .toList();
  }

  @Override
  public @Nullable String spellingInC(Named type) {
    Header.Aggregate record = recordOf(type);
    return record == null || holdings.isOpaque(type) ? null : record.spelling();
  }

  private Header.@Nullable Aggregate recordOf(Named type) {
    return description.header() == null ? null : description.header().records().get(type);
  }

  private static CLayout layoutOf(Container struct, Header.Aggregate record) {
    List<Container.Member> fields = struct.members();
    return new CLayout(
        struct.size(),
        struct.alignment(),
        fields.stream().map(Container.Member::bitOffset).toList(),
        fields.stream().map(field -> field.bits() == null ? 0 : field.bits().width()).toList(),
        record.anonymous());
  }

  private static Object order(List<Container.Member> fields) {
    return Data.vectorOf(
        IntStream.range(0, fields.size())
            .boxed()
            .sorted(Comparator.comparing(index -> fields.get(index).position()))
            .map(Integer::longValue)
            .toList());
  }
}
