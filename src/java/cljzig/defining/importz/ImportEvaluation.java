package cljzig.defining.importz;

import cljzig.base.data.Data;
import cljzig.building.artifact.WrittenBody;
import cljzig.building.compiler.Target;
import cljzig.building.external.FilesRead;
import cljzig.defining.forms.ImportedCall;
import cljzig.importing.binding.BindingGenerator;
import cljzig.importing.binding.Bindings;
import cljzig.importing.binding.Bindings.Binding;
import cljzig.importing.binding.ImportRequest;
import cljzig.importing.binding.ImportedType;
import cljzig.importing.binding.TargetNamespace;
import cljzig.importing.header.HeaderReflection;
import cljzig.importing.reflect.Declaration;
import cljzig.importing.reflect.Description;
import cljzig.importing.reflect.Header;
import cljzig.importing.reflect.Instances;
import cljzig.importing.reflect.Name;
import cljzig.importing.reflect.Probe;
import cljzig.importing.reflect.ProbeUnit;
import cljzig.importing.reflect.ZigReflection;
import cljzig.model.analysis.Body;
import cljzig.model.layout.NativeTypeTable;
import cljzig.model.namespace.Declarations;
import cljzig.model.options.Options;
import cljzig.model.source.Site;
import cljzig.model.source.SourceFiles;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.ZigSource;
import cljzig.running.call.StatusCheck;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One evaluation of an {@code importz} form: what it reads, and what that comes to. */
final class ImportEvaluation {
  final Site site;
  final ImportForm form;

  /** What Zig text calls the file, module or header. */
  final String root;

  private final Options options;
  private final SourceFiles files = new SourceFiles();
  private final SourceFiles.@Nullable Found file;
  private final @Nullable ExceptionInfo missing;
  private final ProbeUnit subject;

  /** What the C compiler has read for this machine, if it has been asked. */
  private @Nullable Header header;

  /** The Zig text that declares its instances, once it has been described. */
  private String instances = "";

  /** {@code inherited} are the namespace's options. */
  ImportEvaluation(Site site, ImportForm form, String root, Options inherited) {
    this.site = site;
    this.form = form;
    this.root = root;
    Options all = form.imported().reachable(inherited.with(form.options()), site);
    options = all.isSet("clj-zig/errors") ? all : all.with("clj-zig/errors", Data.keyword("throw"));
    if (form.imported() instanceof ImportSource.ZigFile(String path)) {
      file = files.first(site.candidates(path));
      missing = file == null ? SourceFiles.notFound(path, site.candidates(path)) : null;
    } else {
      file = null;
      missing = null;
    }
    subject = touching("_ = " + root + ";", form.imported().label(), "");
  }

  /** The same form with what it reads now; null if that is the same, or is not on this machine. */
  @Nullable ImportEvaluation ifChanged() {
    ImportEvaluation now =
        subject.anchor().missing() == null ? new ImportEvaluation(site, form, root, options) : null;
    boolean same =
        now == null
            || (now.subject.anchor().key().equals(subject.anchor().key())
                && (header == null || !FilesRead.haveChanged(header.files())));
    return same ? null : now;
  }

  /** Two files from different folders may have one name, but not one root. */
  String key() {
    return form.key() + root.substring(form.imported().zigName().length());
  }

  /** The system's headers that the imported ones include, and whose declarations are left out. */
  List<String> foreignHeaders() {
    return header == null ? List.of() : header.foreign();
  }

  ProbeUnit subject() {
    return subject;
  }

  /** What was baked for this form, if it still holds. */
  @Nullable Bindings baked() {
    Object data = subject.baked(key());
    return data == null ? null : Bindings.fromData(data);
  }

  /** Asks the compiler. {@code target} is null for this machine. */
  Description describe(@Nullable Target target) {
    Probe probe = subject.probe(target);
    if (form.imported() instanceof ImportSource.Headers headers) {
      Description description =
          HeaderReflection.of(probe.clang(), headers.names(), form.selection(), form.initialised());
      header = target == null ? description.header() : header;
      return description;
    }
    List<Name> declared = form.instances().names();
    List<String> inScope = declared.isEmpty() ? List.of() : ZigReflection.namesIn(probe, root);
    if (inScope == null) {
      throw subject.compileFailure(target);
    }
    List<String> paths = declared.stream().map(name -> name.under(root)).toList();
    Instances.Declared written =
        form.instances().declare(root, inScope, text -> reaching(paths, text).probe(target));
    instances = written.text();
    ProbeUnit unit = declared.isEmpty() ? subject : reaching(paths, instances);
    Description description =
        ZigReflection.ofContainer(
            unit.probe(target),
            root,
            declared,
            form.selection(),
            file == null ? null : file.source());
    if (description == null) {
      throw unit.compileFailure(target);
    }
    return written.documenting(description);
  }

  /**
   * The namespace, without the identity of those of {@code others} that only look like a type of
   * this import, as the {@code root.Options} of two packages may.
   */
  TargetNamespace tellingApart(
      Description description, TargetNamespace around, List<ImportedType> others) {
    if (others.isEmpty() || form.imported() instanceof ImportSource.Headers) {
      return around;
    }
    List<ImportedType> alike = new ArrayList<>();
    List<String> questions = new ArrayList<>();
    for (ImportedType own : translate(description, around.apartFrom(others)).types()) {
      for (ImportedType other : others) {
        if (!own.identity().isEmpty() && own.identity().equals(other.identity())) {
          alike.add(other);
          questions.add("(" + own.expression() + " == " + other.expression() + ")");
        }
      }
    }
    List<ImportedType> apart = new ArrayList<>(others);
    List<Declaration> answers =
        questions.isEmpty()
            ? List.of()
            : ZigReflection.ofExpressions(reaching(questions, instances).probe(null), questions);
    for (int i = 0; i < answers.size(); i++) {
      if (answers.get(i) instanceof Declaration.Constant same
          && Boolean.TRUE.equals(same.value())) {
        apart.remove(alike.get(i));
      }
    }
    return around.apartFrom(apart);
  }

  Bindings translate(Description description, TargetNamespace around) {
    boolean ofHeader = form.imported() instanceof ImportSource.Headers;
    ImportRequest request =
        new ImportRequest(
            key(),
            root,
            ofHeader,
            form.selection(),
            form.prefixes(),
            form.signatures(),
            form.lengths(),
            form.statuses(),
            form.borrows(),
            instances);
    return BindingGenerator.of(description, request, around);
  }

  /** The compiler's complaint about one declaration. */
  ExceptionInfo compileFailure(String source) {
    String label = source + " of " + form.imported().label();
    Name name = Name.of(source);
    name = new Name(name.parts(), form.instances().texts().containsKey(name.parts().getFirst()));
    return touching("_ = &" + name.under(root) + ";", label, instances).compileFailure(null);
  }

  /** Puts the types and the Zig text in the namespace's declarations. */
  void declare(Bindings bindings) {
    Declarations declarations = Declarations.of(site.namespace());
    declareText(bindings.text());
    declarations.offerModules(key(), form.options());
    declarations.declareImportedTypes(
        key(), new NativeTypeTable(site.namespace(), bindings.layouts()));
    for (ImportedType type : bindings.types()) {
      if (!type.isHandle()) {
        declarations.declareType(type.declaration(site.namespace()));
      }
    }
  }

  /** Takes out again what {@link #declare} put in, unless it has been replaced. */
  void retract(Bindings bindings) {
    Declarations declarations = Declarations.of(site.namespace());
    declarations.declareText(Symbol.intern(null, key()), List.of(), null);
    declarations.declareImportedTypes(key(), null);
    declarations.offerModules(key(), null);
    for (ImportedType type : bindings.types()) {
      if (!type.isHandle()) {
        declarations.retractType(type.declaration(site.namespace()));
      }
    }
  }

  /** The functions of bindings that are declared. */
  Map<Binding, ImportedCall> calls(Bindings bindings) {
    Map<Binding, ImportedCall> calls = new LinkedHashMap<>();
    for (Binding binding : bindings.vars()) {
      if (binding.kind() == Bindings.Kind.FUNCTION) {
        WrittenBody body = WrittenBody.imported(binding.entry(), files, missing);
        Symbol name = Symbol.intern(null, binding.name());
        Options own =
            binding.status() == null ? options : options.with(StatusCheck.OPTION, binding.status());
        calls.put(binding, new ImportedCall(site, name, binding.value(), body, own));
      }
    }
    return calls;
  }

  private void declareText(String more) {
    String text = "const " + root + " = " + form.imported().expression() + ";\n" + more;
    Declarations.of(site.namespace())
        .declareText(
            Symbol.intern(null, key()),
            Fragment.declarations(ZigSource.of(text, form.imported().start(site))),
            null);
  }

  /** One that has in its program all that the expressions need, and evaluates none of them. */
  private ProbeUnit reaching(List<String> expressions, String declarations) {
    String all = String.join(", ", expressions);
    return touching(
        "_ = %s; if (false) _ = .{ %s };".formatted(root, all),
        form.imported().label(),
        declarations);
  }

  private ProbeUnit touching(String statements, String label, String declarations) {
    ZigSource text = WrittenBody.literal(site, Symbol.intern("importz"), statements);
    WrittenBody body = new WrittenBody(new Body.Inline(text, List.of()), files, Map.of(), missing);
    return Declarations.rehearse(
        site.namespace(),
        () -> {
          declareText(declarations);
          return ProbeUnit.of(site, label, options, body);
        });
  }
}
