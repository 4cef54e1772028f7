package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.building.artifact.ZigFunction;
import cljzig.model.namespace.Declarations;
import cljzig.model.source.Site;
import clojure.lang.Compiler;
import clojure.lang.ISeq;
import clojure.lang.LineNumberingPushbackReader;
import clojure.lang.LispReader;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.io.StringReader;
import java.io.Writer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads the rest of the file that is being loaded, and never evaluates it, so that its functions
 * can be built as one library with the first.
 *
 * <p>It is only a guess, and a safe one: each form is still evaluated in its turn, and takes what
 * was built ahead only if that is what it then is. So errors are thrown where they would be anyway.
 */
public final class LookAhead {
  private static final Object END = new Object();
  private static final Map<String, String> TYPE_KINDS =
      Map.of(
          "deftypez", "struct", "defrecordz", "record", "defenumz", "enum", "defunionz", "union");

  private final Site start;
  private final Constants constants;
  private final List<ZigFunction> found = new ArrayList<>();

  private LookAhead(Site start) {
    this.start = start;
    constants = new Constants(start.namespace());
  }

  /**
   * The functions that follow the form at {@code site}.
   *
   * @param isNew whether that form defines a new name. An editor may send a file form by form, and
   *     only then is it worth supposing that more will come
   */
  public static List<ZigFunction> after(Site site, boolean isNew) {
    if (!site.hasFile() || site.line() == 0 || !(isNew || isLoading())) {
      return List.of();
    }
    return Declarations.rehearse(site.namespace(), new LookAhead(site)::read);
  }

  private static boolean isLoading() {
    return StackWalker.getInstance()
        .walk(
            frames ->
                frames.anyMatch(
                    frame ->
                        frame.getClassName().equals(Compiler.class.getName())
                            && Set.of("load", "compile").contains(frame.getMethodName())));
  }

  private List<ZigFunction> read() {
    // Each form gives its notices in its own turn.
    Var.pushThreadBindings(RT.map(RT.ERR, Writer.nullWriter()));
    try (LineNumberingPushbackReader reader =
        new LineNumberingPushbackReader(new StringReader(start.fileText()))) {
      Object form;
      do {
        form = next(reader);
      } while (!END.equals(form) && follow(form));
    } catch (Exception _) {
      // What cannot be read or declared yet, the load will read later or report.
    } finally {
      Var.popThreadBindings();
    }
    return found;
  }

  /** These bindings must not outlast the read, as they make every EDN string read as nil. */
  private static @Nullable Object next(LineNumberingPushbackReader reader) {
    Var.pushThreadBindings(
        RT.map(RT.READEVAL, false, RT.var("clojure.core", "*suppress-read*"), true));
    try {
      return LispReader.read(reader, Data.map("eof", END, "read-cond", Data.keyword("allow")));
    } finally {
      Var.popThreadBindings();
    }
  }

  /** Returns false at a form after which nothing can be foreseen. */
  private boolean follow(@Nullable Object form) {
    if (!(form instanceof ISeq call && call.first() instanceof Symbol head)) {
      return true;
    }
    if (head.equals(Symbol.intern("do"))) {
      return Data.items(call.next()).stream().allMatch(this::follow);
    }
    Site site = start.at(form);
    if (site.line() < start.line()
        || (site.line() == start.line() && site.column() <= start.column())) {
      return true;
    }
    Var macro = constants.resolve(head);
    if (macro != null && macro.ns.name.getName().equals("clj-zig.core")) {
      return rehearse(macro.sym.getName(), site, (ISeq) constants.withAliasesReplaced(call));
    }
    if (head.equals(Symbol.intern("def"))) {
      constants.define(call);
    }
    return !Set.of("ns", "in-ns").contains(head.getName());
  }

  private boolean rehearse(String macro, Site site, ISeq form) {
    switch (macro) {
      case "defnz" -> addFunctions(site, form);
      case "defz" ->
          DeclarationMacros.declareText(
              site.toData(), (Symbol) RT.second(form), constants.valueOf(RT.third(form)));
      case "declarez" -> DeclarationMacros.announce(site.toData(), form.next());
      case "zig-deps" ->
          DeclarationMacros.declareOptions(site.toData(), constants.valueOf(RT.second(form)));
      default -> {
        String kind = TYPE_KINDS.get(macro);
        if (kind == null) {
          return false;
        }
        DeclarationMacros.declareType(DeclarationMacros.expandType(form, kind));
      }
    }
    return true;
  }

  private void addFunctions(Site site, ISeq form) {
    try {
      for (WrittenArity arity :
          WrittenArity.allOf(constants.valueOf(DefnzForm.expand(site, form)))) {
        found.addAll(
            arity.comptime().isEmpty() ? List.of(arity.function()) : Comptime.declared(arity));
      }
    } catch (RuntimeException _) {
      // A wrong guess, or an error that the form will raise itself.
    }
  }
}
