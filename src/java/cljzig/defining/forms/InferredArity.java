package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.baked.BakedResources;
import cljzig.building.compiler.Target;
import cljzig.defining.bake.ReflectedForm;
import cljzig.importing.binding.InferredSignature;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.ProbeUnit;
import cljzig.importing.reflect.ZigReflection;
import cljzig.model.analysis.Body;
import cljzig.model.analysis.Format1Signatures;
import cljzig.model.analysis.Prototype;
import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.options.Options;
import cljzig.model.source.Site;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.Token;
import cljzig.model.syntax.Tokens;
import cljzig.model.syntax.ZigSource;
import cljzig.model.type.Names;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/** The signature of a {@code (defnz f)}: from what was baked, or else from the compiler. */
final class InferredArity implements ReflectedForm {
  private final Site site;
  private final Options options;
  private final WrittenBody body;
  private final ZigSource source;
  private final String entry;
  private final ProbeUnit subject;
  private final Set<String> ownNames = new HashSet<>();
  private final InferredSignature inferred;

  InferredArity(Site site, Symbol name, Options options, WrittenBody body) {
    this.site = site;
    this.options = options.without(Options.OF_ONE_FUNCTION);
    this.body = body;
    source = body.body().source();
    entry = WrittenBody.entry(name, options);
    subject = calling("__rt.reflect.nothing");
    Fragment.declarations(source).forEach(declaration -> ownNames.add(declaration.key()));
    Object baked = subject.baked(key());
    if (baked != null) {
      inferred = InferredSignature.fromData(baked);
    } else if (BakedResources.hasInFormat1(site.namespace(), name, source.text())) {
      inferred = fromText();
    } else {
      inferred = fromCompiler();
    }
  }

  InferredSignature inferred() {
    return inferred;
  }

  @Override
  public ZigFunction anchor() {
    return subject.anchor();
  }

  /** Its signature is the same everywhere, as a written one is. */
  @Override
  public Variant on(Target target) {
    return new Variant(subject.note(key(), inferred.toData()), List.of(), UnaryOperator.identity());
  }

  private String key() {
    return "fn " + entry;
  }

  private ProbeUnit calling(String function) {
    return ProbeUnit.of(
        site, "the function " + entry, options, body.calling(new Body.File(source, function)));
  }

  private InferredSignature fromText() {
    return new InferredSignature(
        Format1Signatures.signature(source, entry, name -> isDeclared(name.toString())), Map.of());
  }

  private InferredSignature fromCompiler() {
    Description description = ZigReflection.ofNames(subject.probe(null), questions());
    Prototype prototype = Prototype.named(source, entry);
    for (Declaration declaration : description.declarations()) {
      if (declaration instanceof Declaration.Function(Name name, var type, _)
          && name.toString().equals(entry)) {
        return InferredSignature.of(
            new Declaration.Function(name, type, prototype),
            description,
            new InferredSignature.Context(this::isDeclared, this::mayChange));
      }
    }
    ExceptionInfo failure = calling(entry).compileFailure(null);
    String stderr = String.valueOf(Data.get(failure.getData(), "zig/stderr"));
    for (String name : prototype.names()) {
      if (stderr.contains("undeclared identifier '" + name + "'")) {
        // A missing type keeps the error that it has always had.
        return fromText();
      }
    }
    throw failure;
  }

  /** They are the same for each function of the file, so the compiler runs once. */
  private List<Name> questions() {
    Set<String> names = new LinkedHashSet<>();
    for (Fragment declaration : Fragment.declarations(source)) {
      if (declaration.name() != null && declaration.declares("fn")) {
        names.add(declaration.key());
        names.addAll(Prototype.of(declaration).names());
      }
    }
    anchor()
        .reach()
        .types()
        .values()
        .forEach(type -> names.add(Names.plain(type.declaration().name())));
    return names.stream().filter(name -> isInScope(Names.head(name))).map(Name::of).toList();
  }

  /** Zig refuses the whole file over a name that is not. */
  private boolean isInScope(String name) {
    return ownNames.contains(name) || anchor().reach().declares(name);
  }

  private boolean isDeclared(String name) {
    return !ownNames.contains(name)
        && NamespaceTypes.SCOPE.find(site.namespace(), Symbol.intern(null, name)) != null;
  }

  /** Whether there may be handles of a type: the file has a {@code *T} outside its methods. */
  private boolean mayChange(String type) {
    Tokens tokens = source.tokens();
    String head = Names.head(type);
    for (int i = 0; i < tokens.size(); i++) {
      Token token = tokens.at(i + 1);
      if (tokens.at(i).is("*")
          && token.isName()
          && token.value().equals(head)
          && !tokens.at(i - 2).is("self")) {
        return true;
      }
    }
    return !ownNames.contains(head);
  }
}
