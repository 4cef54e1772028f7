package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.base.data.Digest;
import cljzig.base.data.Edn;
import cljzig.importing.binding.Bindings.Binding;
import cljzig.importing.binding.Bindings.Kind;
import cljzig.importing.reflect.Container;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.model.type.TypeForms;
import clojure.lang.IPersistentVector;
import clojure.lang.Symbol;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Lets the fields of the structs that an import reaches take Clojure functions. Each callback type
 * among them gets a hidden function, which takes such a callback and returns its pointer.
 */
final class FieldCallbacks {
  private final ImportRequest request;
  private final TypeTable types;
  private final Predicate<IPersistentVector> isValid;
  private final Map<Object, Binding> byForm = new LinkedHashMap<>();
  private final Map<List<Object>, Binding> byField = new HashMap<>();
  private final Set<Named> met = new HashSet<>();
  private final Set<String> sources = new HashSet<>();

  /** {@code isValid} tells whether a function can have that signature. */
  FieldCallbacks(ImportRequest request, TypeTable types, Predicate<IPersistentVector> isValid) {
    this.request = request;
    this.types = types;
    this.isValid = isValid;
  }

  /** Returns the hidden functions. Their entry is declared by {@link #text}. */
  List<Binding> find(Description description) {
    for (Declaration declaration : description.declarations()) {
      if (request.selection().includes(declaration.name())) {
        switch (declaration) {
          case Declaration.Function function -> visit(function.type());
          case Declaration.TypeName name -> visit(name.type());
          case Declaration.Constant constant -> visit(constant.type());
          case Declaration.Unusable _ -> {}
        }
      }
    }
    return List.copyOf(byForm.values());
  }

  /** The fields that can take a function, as {@code :lengths} names them. */
  Set<String> sources() {
    return sources;
  }

  String text() {
    return "const " + entry() + " = __rt.callback.address;";
  }

  /** The name of the hidden function for that field, if it has one. */
  @Nullable Symbol makerOf(Named struct, Container.Member field) {
    Binding maker = byField.get(List.of(struct, field.name()));
    return maker == null ? null : Symbol.intern(null, maker.name());
  }

  private void visit(ZigType type) {
    if (type instanceof ZigType.Function function) {
      function.parameters().forEach(this::visit);
      visit(function.result());
    } else if (type instanceof Named named && met.add(named)) {
      Container struct = types.container(named);
      for (Container.Member field :
          struct == null ? List.<Container.Member>of() : struct.members()) {
        add(named, field);
        visit(field.type());
      }
    }
    type.parts().forEach(this::visit);
  }

  private void add(Named struct, Container.Member field) {
    ZigType type = field.type();
    while (type instanceof ZigType.Array array) {
      type = array.element();
    }
    if (!(type.present() instanceof ZigType.Pointer pointer
        && pointer.target() instanceof ZigType.Function)) {
      return;
    }
    String owner = types.nameOrStem(struct);
    Object form;
    try {
      form = types.forms().of(pointer, types.positionOf(struct).field(field.name()).asParameter());
    } catch (UnbindableException _) {
      return;
    }
    String source = owner + "." + field.name();
    sources.add(source);
    NamedRules.Rule rule = request.lengths().find(source);
    if (rule != null) {
      form =
          new Lengths(request.lengths(), source)
              .callback(rule.value(), TypeForms.parse(form), source);
    }
    IPersistentVector signature =
        Data.vector(Symbol.intern("f"), form, Data.keyword("ret"), Data.keyword("usize"));
    if (!byForm.containsKey(form) && isValid.test(signature)) {
      // Two imports in one namespace may reach the same struct.
      String mark = Digest.ofText(request.key() + Edn.print(form)).substring(0, 6);
      String name = "callback-like-%s-%s-%s".formatted(owner, field.name(), mark);
      byForm.put(
          form, new Binding(Kind.FUNCTION, source, name, "", signature, entry(), true, null));
    }
    if (byForm.containsKey(form)) {
      byField.put(List.of(struct, field.name()), byForm.get(form));
    }
  }

  private String entry() {
    return request.root() + "_callback_address";
  }
}
