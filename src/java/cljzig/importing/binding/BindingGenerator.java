package cljzig.importing.binding;

import cljzig.base.data.Data;
import cljzig.base.data.Edn;
import cljzig.importing.binding.Bindings.Binding;
import cljzig.importing.binding.Bindings.Kind;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Named;
import cljzig.model.layout.Layouts;
import cljzig.model.options.Options;
import cljzig.model.signature.Signature;
import cljzig.model.signature.Specs;
import cljzig.model.type.Names;
import cljzig.model.type.Resolver;
import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentVector;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Turns the description of a file, a module or a header into its bindings. */
public final class BindingGenerator {
  private final ImportRequest request;
  private final TargetNamespace around;
  private final TypeTable types;
  private final TypeNames typeNames;
  private final ImportedTypes scope;
  private final NativeTypeWriter layouts;
  private final FieldCallbacks fields;
  private final @Nullable CDeclarations inC;

  /** The types of the handles that close, and those of any others that functions return. */
  private final Set<ZigType> owned = new HashSet<>();

  private final Set<ZigType> unowned = new HashSet<>();

  private final List<Binding> vars = new ArrayList<>();
  private final Map<String, String> skipped = new LinkedHashMap<>();
  private final StringJoiner text = new StringJoiner("\n");

  private BindingGenerator(Description description, ImportRequest request, TargetNamespace around) {
    this.request = request;
    this.around = around;
    types = new TypeTable(description, request.root(), around::has);
    typeNames = new TypeNames(description, request, around, types);
    fields = new FieldCallbacks(request, types, this::isValidSignature);
    layouts = new NativeTypeWriter(description, types, fields, request.ofHeader());
    Header header = description.header();
    inC =
        header == null
            ? null
            : new CDeclarations(description, header, request.root(), types, around.imported());
    scope = new ImportedTypes(around.namespace(), types.declared(), around.scope());
  }

  public static Bindings of(
      Description description, ImportRequest request, TargetNamespace around) {
    BindingGenerator translation = new BindingGenerator(description, request, around);
    if (!request.instances().isEmpty()) {
      translation.text.add(request.instances());
    }
    if (!request.ofHeader()) {
      description.declarations().forEach(translation::noteResult);
    }
    for (Declaration declaration : description.declarations()) {
      if (!declaration.name().isRoot() && request.selection().includes(declaration.name())) {
        translation.add(declaration);
      }
    }
    return translation.finish(description);
  }

  private void noteResult(Declaration declaration) {
    try {
      if (declaration instanceof Declaration.Function function) {
        Named closed = new ImportedFunction(function, request, types).ownedResult();
        (closed == null ? unowned : owned).add(Lifetimes.target(function.type().result()));
      } else if (declaration instanceof Declaration.Constant constant && isPrototype(constant)) {
        owned.add(constant.type());
      }
    } catch (UnbindableException _) {
      // It is skipped in its turn.
    }
  }

  private void add(Declaration declaration) {
    try {
      switch (declaration) {
        case Declaration.Function function -> addFunction(function);
        case Declaration.Constant constant -> addConstant(constant);
        case Declaration.TypeName type -> addType(type);
        case Declaration.Unusable(_, String reason) -> throw UnbindableException.of(reason);
      }
    } catch (UnbindableException refusal) {
      boolean mendable = refusal.code.equals("contract-policy-needed");
      skipped.put(
          declaration.name().toString(),
          refusal.getMessage() + (mendable ? "; give it a signature with :signatures" : ""));
    }
  }

  private void addFunction(Declaration.Function function) {
    Object written = request.signatures().get(function.name().toString());
    String doc = (function.prototype().doc() + "\n\n" + function.prototype().text()).strip();
    if (written != null && !(written instanceof Map)) {
      IPersistentVector signature = writtenSignature(function, written);
      requireLength(function, signature);
      validate(function, signature);
      if (inC != null) {
        inC.specialise(function, new CSignature(typeNames), written);
      }
      addCall(function, doc, signature, null);
    } else if (written != null || !isCloser(function)) {
      PartialSignature given = partialSignature(function, written);
      ImportedFunction.Bound bound = new ImportedFunction(function, request, types).bind(given);
      if (given.result() != null) {
        requireLength(function, bound.signature());
      }
      try {
        validate(function, bound.signature());
      } catch (ExceptionInfo invalid) {
        throw UnbindableException.of("cannot cross: " + Data.get(invalid.getData(), "message"));
      }
      if (inC != null) {
        inC.requireCallable(function.name().last());
      }
      addCall(function, doc, bound.signature(), bound.shim());
      addArityOfArrays(function, doc, given, bound.signature());
    }
  }

  /** C's types do not tell an out-parameter from an array of pointers, so the caller chooses. */
  private void addArityOfArrays(
      Declaration.Function function, String doc, PartialSignature given, IPersistentVector usual) {
    if (inC != null
        && request.lengths().find(function.name().toString()) == null
        && Data.items(usual).stream().anyMatch(form -> Signatures.is(form, "out"))) {
      ImportedFunction.Bound bound =
          new ImportedFunction(function, request, types, true).bind(given);
      if (!bound.signature().equals(usual)) {
        addCall(function, doc, bound.signature(), bound.shim());
      }
    }
  }

  private IPersistentVector writtenSignature(Declaration.Function function, Object written) {
    return termsOf(function).of(written);
  }

  private PartialSignature partialSignature(
      Declaration.Function function, @Nullable Object written) {
    return written instanceof Map<?, ?> some
        ? termsOf(function).partial(some)
        : PartialSignature.NONE;
  }

  private WrittenSignature termsOf(Declaration.Function function) {
    try {
      // This names the types that only the function leads to.
      new ImportedFunction(function, request, types).bind(PartialSignature.NONE);
    } catch (UnbindableException _) {
      // Which is why it has a signature.
    }
    return new WrittenSignature(request, around, typeNames::formOf);
  }

  /** Only text is known to end at its first zero. */
  private void requireLength(Declaration.Function function, IPersistentVector signature) {
    if (function.type().result().present() instanceof ZigType.Pointer pointer
        && pointer.size() == ZigType.Size.C
        && (!CPointerMapper.isText(pointer)
            || (request.ofHeader() && CPointerMapper.pointsToBytes(pointer)))
        && Signatures.isSlice(signature.peek())) {
      throw UnbindableException.of(
          "returns a pointer with no length, which cannot be a slice. Without that signature it"
              + " gives a pointer for zig/read, and [:ptr [:array n T]] copies a fixed number");
    }
  }

  /** Closing the handle is the way to call it, and the one way that cannot call it twice. */
  private boolean isCloser(Declaration.Function function) {
    List<ZigType> taken =
        function.type().parameters().stream()
            .filter(p -> !(p instanceof ZigType.Standard))
            .toList();
    if (request.ofHeader()
        || taken.size() != 1
        || !Signatures.saying("takes", () -> types.forms().isHandle(taken.getFirst()))) {
      return false;
    }
    ZigType type = Lifetimes.target(taken.getFirst());
    String name = function.name().last();
    if (name.equals("deinit")) {
      return owned.contains(type) || !unowned.contains(type);
    }
    return owned.contains(type) && name.equals("destroy");
  }

  private void addConstant(Declaration.Constant constant) {
    if (isPrototype(constant)) {
      TypePosition place =
          TypePosition.ofValue(constant.name().under(request.root()), constant.name().last());
      Object result = types.forms().of(constant.type(), place);
      addCall(
          constant,
          constant.doc(),
          Data.vector(Data.keyword("ret"), result),
          Shim.ofConstant(request.root(), constant.name()));
    } else if (constant.whyNoValue() != null) {
      throw UnbindableException.of(constant.whyNoValue());
    } else if (request.ofHeader()
        && constant.type().present() instanceof ZigType.Pointer pointer
        && constant.value() instanceof Number address) {
      Object value = Data.vector(address.longValue(), layouts.target(pointer));
      add(Kind.POINTER, constant, nameOf(constant), constant.doc(), value, "");
    } else {
      add(
          Kind.CONSTANT,
          constant,
          nameOf(constant),
          constant.doc(),
          ConstantValues.of(constant.value()),
          "");
    }
  }

  /** Whether it is one that new handles start from, as {@code List.empty} is. */
  private boolean isPrototype(Declaration.Constant constant) {
    return constant.type() instanceof Named type
        && !Declaration.Constant.VARIABLE.equals(constant.whyNoValue())
        && type.equals(typeNames.typeAt(constant.name().parent()))
        && Signatures.saying("has", () -> types.isHandle(type));
  }

  /** A type that is not data has no Var, and nothing is amiss with it. */
  private void addType(Declaration.TypeName declaration) {
    String source = declaration.name().toString();
    String name = typeNames.preferred(declaration.name());
    ZigType type = declaration.type();
    if (typeNames.isNamespace(type) || (request.ofHeader() && !(type instanceof Named))) {
      return;
    }
    try {
      boolean handle = types.forms().isHandle(type);
      Object form = typeNames.formOf(source, handle);
      if (around.imported().containsKey(name) && type instanceof Named own && !request.ofHeader()) {
        name = Objects.requireNonNullElse(types.nameOf(own), name);
      }
      if (!handle && !around.imported().containsKey(name) && isValid(form)) {
        add(Kind.TYPE, declaration, name, declaration.doc(), form, "");
      }
    } catch (UnbindableException _) {
      // A function that needs it says why it cannot cross.
    }
  }

  private void addCall(
      Declaration declaration, String doc, IPersistentVector signature, @Nullable Shim shim) {
    if (shim != null) {
      text.add(shim.text());
    }
    String entry = shim == null ? request.pathOf(declaration.name()) : shim.name();
    String source = declaration.name().toString();
    NamedRules.Rule rule = request.lengths().find(source);
    if (rule == null || !(declaration instanceof Declaration.Function function)) {
      add(Kind.FUNCTION, declaration, nameOf(declaration), doc, signature, entry);
      return;
    }
    Lengths.Measured measured =
        new Lengths(request.lengths(), source)
            .apply(rule.value(), signature, function.type().parameters());
    validate(function, measured.signature());
    Shim counting =
        LengthShim.of(
            request.root() + "_counted_" + String.join("__", declaration.name().parts()),
            shim == null ? request.expressionOf(declaration.name()) : Names.identifier(shim.name()),
            Signature.parse(signature).arguments(),
            measured.lengths());
    text.add(counting.text());
    add(
        Kind.FUNCTION,
        declaration,
        nameOf(declaration),
        doc,
        measured.signature(),
        counting.name());
  }

  private void add(
      Kind kind,
      Declaration source,
      String name,
      String doc,
      @Nullable Object value,
      String entry) {
    vars.add(new Binding(kind, source.name().toString(), name, doc, value, entry));
  }

  private String nameOf(Declaration declaration) {
    return ClojureNames.ofVar(declaration.name(), request.prefixes());
  }

  private void validate(Declaration function, IPersistentVector signature) {
    validate(Symbol.intern(null, nameOf(function)), signature);
  }

  private boolean isValidSignature(IPersistentVector signature) {
    try {
      validate(Symbol.intern("f"), signature);
      return true;
    } catch (ExceptionInfo _) {
      return false;
    }
  }

  private void validate(Symbol name, IPersistentVector signature) {
    Specs.build(around.namespace(), name, Signature.parse(signature), scope, Options.NONE, Set.of())
        .types()
        .forEach(Layouts.host()::of);
  }

  private boolean isValid(@Nullable Object form) {
    try {
      if (form instanceof Symbol name) {
        Layouts.host().of(new Resolver(around.namespace(), scope).named(name));
      }
      return true;
    } catch (ExceptionInfo _) {
      return false;
    }
  }

  private Bindings finish(Description description) {
    List<Binding> makers = fields.find(description);
    if (!makers.isEmpty()) {
      text.add(fields.text());
    }
    Lengths.requireKnown(request.lengths(), description, fields.sources());
    List<ImportedType> declared = new ArrayList<>();
    for (ImportedType type : types.declared().values()) {
      if (type.isHandle()) {
        text.add("const " + Names.identifier(type.name()) + " = " + type.expression() + ";");
      }
      if (type.isHandle() || isValid(Symbol.intern(null, type.name()))) {
        declared.add(type);
      }
    }
    List<Binding> settled =
        new ArrayList<>(
            Statuses.apply(
                request.statuses(), NameClashes.settled(vars, request.ofHeader(), skipped)));
    settled.addAll(makers);
    if (inC != null) {
      StringJoiner mentions = new StringJoiner(" ").add(text.toString());
      declared.forEach(type -> mentions.add(type.expression()));
      settled.stream()
          .filter(var -> var.kind() == Kind.FUNCTION)
          .forEach(var -> mentions.add(var.entry()).add(releasersIn(var)));
      text.add(inC.neededBy(mentions.toString()));
    }
    return new Bindings(
        text.toString(), declared, layouts.table(typeNames::preferred), settled, skipped);
  }

  /** Only a written signature has any. */
  private String releasersIn(Binding function) {
    return request.signatures().containsKey(function.source()) ? Edn.print(function.value()) : "";
  }
}
