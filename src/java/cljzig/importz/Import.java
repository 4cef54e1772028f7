package cljzig.importz;

import cljzig.binding.Bindings;
import cljzig.binding.Bindings.Binding;
import cljzig.binding.OwnType;
import cljzig.binding.Surroundings;
import cljzig.binding.Translation;
import cljzig.binding.Wishes;
import cljzig.build.WrittenBody;
import cljzig.codegen.Body;
import cljzig.codegen.Fragment;
import cljzig.codegen.Source;
import cljzig.compiler.Target;
import cljzig.contract.Data;
import cljzig.contract.Options;
import cljzig.define.ImportedCall;
import cljzig.namespace.Declarations;
import cljzig.reflect.CReflection;
import cljzig.reflect.Description;
import cljzig.reflect.Name;
import cljzig.reflect.Probe;
import cljzig.reflect.Subject;
import cljzig.reflect.ZigReflection;
import cljzig.source.Site;
import cljzig.source.SourceFiles;
import clojure.lang.ExceptionInfo;
import clojure.lang.Symbol;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One evaluation of an {@code importz} form: what it reads, and what that comes to. */
final class Import {
  final Site site;
  final ImportForm form;

  /** What Zig text calls the file, module or header. */
  final String root;

  private final Options options;
  private final SourceFiles files = new SourceFiles();
  private final SourceFiles.@Nullable Found file;
  private final @Nullable ExceptionInfo missing;
  private final Subject subject;

  /** {@code inherited} are the namespace's options. */
  Import(Site site, ImportForm form, String root, Options inherited) {
    this.site = site;
    this.form = form;
    this.root = root;
    Options all = form.imported().reachable(inherited.with(form.options()), site);
    options = all.isSet("clj-zig/errors") ? all : all.with("clj-zig/errors", Data.keyword("throw"));
    if (form.imported() instanceof Imported.ZigFile(String path)) {
      file = files.first(site.candidates(path));
      missing = file == null ? SourceFiles.notFound(path, site.candidates(path)) : null;
    } else {
      file = null;
      missing = null;
    }
    subject = touching(root, form.imported().label());
  }

  /** The same form with what it reads now; null if that is the same, or is not on this machine. */
  @Nullable Import ifChanged() {
    Import now = subject.anchor().missing() == null ? new Import(site, form, root, options) : null;
    return now == null || now.subject.anchor().key().equals(subject.anchor().key()) ? null : now;
  }

  /** Two files from different folders may have one name, but not one root. */
  String key() {
    return form.key() + root.substring(form.imported().zigName().length());
  }

  Subject subject() {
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
    Description description =
        form.imported() instanceof Imported.Headers headers
            ? CReflection.of(probe, root, headers.names(), form.selection())
            : ZigReflection.ofContainer(
                probe, root, form.selection(), file == null ? null : file.source());
    if (description == null) {
      throw subject.compileFailure(target);
    }
    return description;
  }

  Bindings translate(Description description, Surroundings around) {
    boolean ofHeader = form.imported() instanceof Imported.Headers;
    Wishes wishes =
        new Wishes(root, ofHeader, form.selection(), form.prefixes(), form.signatures());
    return Translation.of(description, wishes, around);
  }

  /** The compiler's complaint about one declaration. */
  ExceptionInfo compileFailure(String source) {
    String label = source + " of " + form.imported().label();
    return touching("&" + Name.of(source).under(root), label).compileFailure(null);
  }

  /** Puts the types and the Zig text in the namespace's declarations. */
  void declare(Bindings bindings) {
    Declarations declarations = Declarations.of(site.namespace());
    declareText(bindings.text());
    for (OwnType type : bindings.types()) {
      if (!type.isHandle()) {
        declarations.declareType(type.declaration(site.namespace()));
      }
    }
  }

  /** Takes out again what {@link #declare} put in, unless it has been replaced. */
  void retract(Bindings bindings) {
    Declarations declarations = Declarations.of(site.namespace());
    declarations.declareText(Symbol.intern(null, key()), List.of(), null);
    for (OwnType type : bindings.types()) {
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
        calls.put(binding, new ImportedCall(site, name, binding.value(), body, options));
      }
    }
    return calls;
  }

  private void declareText(String more) {
    String text = "const " + root + " = " + form.imported().expression() + ";\n" + more;
    Declarations.of(site.namespace())
        .declareText(
            Symbol.intern(null, key()),
            Fragment.declarations(Source.of(text, form.imported().start(site))),
            null);
  }

  private Subject touching(String expression, String label) {
    Source text = WrittenBody.literal(site, Symbol.intern("importz"), "_ = " + expression + ";");
    WrittenBody body = new WrittenBody(new Body.Inline(text, List.of()), files, Map.of(), missing);
    return Declarations.rehearse(
        site.namespace(),
        () -> {
          declareText("");
          return Subject.of(site, label, options, body);
        });
  }
}
