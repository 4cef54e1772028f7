package cljzig.model.layout;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.signature.Spec;
import cljzig.model.signature.Specs;
import cljzig.model.type.TypeDeclaration;
import cljzig.model.type.TypeDeclarations;
import cljzig.model.type.TypeScope;
import clojure.lang.ExceptionInfo;
import clojure.lang.Keyword;
import clojure.lang.RT;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads specs and descriptors that are given as data. They are the only types in this scope. */
public final class DescriptorScope implements TypeScope {
  private final Map<List<Symbol>, TypeDeclaration> declarations = new HashMap<>();

  /** A descriptor that is being read, or has been: shared ones are read once. */
  private final Set<List<Symbol>> entered = new HashSet<>();

  /** Validates {@code {:ns .. :name .. :signature .. :types ..}}. */
  public static Spec buildSpec(Object request) {
    Symbol namespace = symbol(request, "ns");
    DescriptorScope scope = new DescriptorScope();
    for (Map.Entry<?, ?> type : Data.entries(Data.get(request, "types"))) {
      scope.add(namespace, type.getKey(), type.getValue());
    }
    Signature signature = Signature.parse(Data.get(request, "signature"));
    Options options = Options.of(Data.get(request, "options"));
    return Specs.build(namespace, symbol(request, "name"), signature, scope, options, Set.of());
  }

  /** Reads a spec back, with each of its {@code :params} as one argument. */
  public static Spec readSpec(Object data, Options options) {
    Symbol namespace = symbol(data, "ns");
    Symbol name = symbol(data, "name");
    DescriptorScope scope = new DescriptorScope();
    Options all = options.with(Options.of(Data.get(data, "options")));
    if (Data.get(data, "symbol") instanceof String symbol) {
      all = all.with("zig/symbol", symbol);
    }
    try {
      List<@Nullable Object> signature = new ArrayList<>();
      for (Object parameter : Data.items(Data.get(data, "params"))) {
        signature.add(Data.get(parameter, "binding"));
        signature.add(scope.form(namespace, Data.get(parameter, "type")));
      }
      signature.add(Data.keyword("ret"));
      signature.add(scope.form(namespace, Data.get(data, "ret")));
      return Specs.build(
          namespace, name, Signature.parse(Data.vectorOf(signature)), scope, all, Set.of());
    } catch (ExceptionInfo e) {
      Object form = Data.get(e.getData(), "clj-zig/type-form");
      throw Failure.of(
              "unsupported-source-type", "build-spec would refuse this spec. " + e.getMessage())
          .with("clj-zig/type-form", form)
          .with("kind", form instanceof List<?> ? RT.first(form) : Data.keyword("scalar"))
          .explaining(e)
          .build();
    }
  }

  @Override
  public @Nullable TypeDeclaration find(Symbol namespace, Symbol name) {
    TypeDeclaration exact = declarations.get(List.of(namespace, name));
    return exact != null ? exact : declarations.get(List.of(name));
  }

  private @Nullable Object form(Symbol namespace, @Nullable Object type) {
    Object kind = Data.get(type, "kind");
    Object of = Data.get(type, "of") == null ? null : form(namespace, Data.get(type, "of"));
    return switch (kind instanceof Keyword keyword ? keyword.getName() : "") {
      case "scalar" -> Data.get(type, "name");
      case "string",
          "clj-zig/buffer",
          "c-string",
          "arena",
          "caller-arena",
          "allocator",
          "io",
          "reader",
          "writer" ->
          kind;
      case "named" -> add(namespace, Data.get(type, "name"), Data.get(type, "layout"));
      case "array", "vector" -> Data.vector(kind, Data.get(type, "length"), of);
      case "length-of" -> Data.vector(kind, Data.get(type, "position"), of);
      case "tuple" -> {
        List<@Nullable Object> items = forms(namespace, Data.get(type, "elements"));
        items.addFirst(kind);
        yield Data.vectorOf(items);
      }
      case "owned" ->
          Data.get(type, "free") instanceof String function
              ? Data.vector(kind, of, Data.map("free", function))
              : Data.vector(kind, of);
      case "error-union" -> Data.vector(kind, Data.get(type, "error"), of);
      case "stream" ->
          Data.vector(
              kind,
              of,
              Symbol.intern("of"),
              add(namespace, Data.get(type, "iter-type"), Data.get(type, "iter-layout")));
      case "fn", "c-fn" ->
          Data.vector(
              kind,
              Data.vectorOf(forms(namespace, Data.get(type, "params"))),
              form(namespace, Data.get(type, "ret")));
      default ->
          Data.isSet(type, "const?")
              ? Data.vector(kind, Data.keyword("const"), of)
              : Data.vector(kind, of);
    };
  }

  private List<@Nullable Object> forms(Symbol namespace, @Nullable Object types) {
    List<@Nullable Object> forms = new ArrayList<>();
    for (Object type : Data.items(types)) {
      forms.add(form(namespace, type));
    }
    return forms;
  }

  /** Brings a descriptor into scope under the name that {@code namespace} has for it. */
  private @Nullable Object add(
      Symbol namespace, @Nullable Object name, @Nullable Object descriptor) {
    if (name instanceof Symbol written
        && descriptor != null
        && entered.add(List.of(namespace, written))) {
      Symbol home = Data.get(RT.meta(descriptor), "ns") instanceof Symbol ns ? ns : namespace;
      Symbol own = Data.get(descriptor, "name") instanceof Symbol symbol ? symbol : written;
      TypeDeclaration declaration = declaration(new TypeDeclarations(home, own), descriptor);
      declarations.put(List.of(namespace, written), declaration);
      declarations.put(List.of(home, own), declaration);
      declarations.putIfAbsent(List.of(written), declaration);
    }
    return name;
  }

  private TypeDeclaration declaration(TypeDeclarations forms, Object descriptor) {
    boolean isEnum = Data.isSet(descriptor, "enum");
    List<@Nullable Object> items = new ArrayList<>();
    for (Object part : Data.items(Data.get(descriptor, isEnum ? "values" : "fields"))) {
      items.add(Data.get(part, "name"));
      items.add(isEnum ? Data.get(part, "value") : form(forms.namespace(), Data.get(part, "type")));
    }
    Object vector = Data.vectorOf(items);
    if (isEnum) {
      return forms.enumeration(
          vector, Data.map("backing", Data.get(Data.get(descriptor, "backing"), "name")));
    }
    Symbol factory = Data.get(descriptor, "record") instanceof Symbol symbol ? symbol : null;
    return Data.isSet(descriptor, "union")
        ? forms.union(vector, null)
        : forms.struct(vector, descriptor, factory, null);
  }

  private static Symbol symbol(Object spec, String key) {
    if (Data.get(spec, key) instanceof Symbol symbol) {
      return symbol;
    }
    throw Failure.of("invalid-spec", "A spec needs a symbol under :" + key + ".").build();
  }
}
