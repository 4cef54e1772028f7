package cljzig.define;

import cljzig.contract.Data;
import cljzig.namespace.NamespaceTypes;
import cljzig.source.Site;
import clojure.lang.IPersistentMap;
import clojure.lang.IPersistentVector;
import clojure.lang.ISeq;
import clojure.lang.LineNumberingPushbackReader;
import clojure.lang.LispReader;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/**
 * Shortens the cold load of a file. While one function is compiled, the {@code defnz} forms after
 * it are read, never evaluated, and built into the cache on the other cores.
 *
 * <p>It is only a guess, and a safe one: each form is still evaluated in its turn, and finds a
 * library only under the key of what it then is. So errors are thrown where they would be anyway.
 */
final class LookAhead {
  private static final int CORES = Runtime.getRuntime().availableProcessors();
  private static final Object END = new Object();

  private static @Nullable ExecutorService builders;

  private LookAhead() {}

  /** Starts on the forms that follow the one at {@code site}, unless it is at work already. */
  static synchronized void after(Site site) {
    if (CORES == 1
        || !site.hasFile()
        || site.line() == 0
        || (builders != null && !builders.isTerminated())) {
      return;
    }
    ExecutorService pool =
        Executors.newFixedThreadPool(
            CORES, Thread.ofPlatform().name("clj-zig-look-ahead").daemon().factory());
    for (ISeq form : followingDefinitions(site)) {
      pool.execute(() -> build(site, form));
    }
    pool.shutdown();
    builders = pool;
  }

  /** For when a load has failed. It kills the compilers. */
  static synchronized void cancel() {
    if (builders != null) {
      builders.shutdownNow();
    }
  }

  private static void build(Site site, ISeq form) {
    try {
      for (Draft draft : Definition.drafts(constant(DefnzForm.expand(site, form)))) {
        if (draft.comptime().isEmpty()) {
          Pipeline.anticipate(Plan.of(site, draft.spec(), draft.body()));
        }
      }
    } catch (RuntimeException _) {
      // A wrong guess, or an error that the form will raise itself.
    }
  }

  /** Those up to the next form that declares something, which they might depend on. */
  private static List<ISeq> followingDefinitions(Site site) {
    List<ISeq> found = new ArrayList<>();
    Var.pushThreadBindings(
        RT.map(RT.READEVAL, false, RT.var("clojure.core", "*suppress-read*"), true));
    try (LineNumberingPushbackReader reader =
        new LineNumberingPushbackReader(new StringReader(site.textFromForm()))) {
      boolean inDefnz = "defnz".equals(macroOf(read(reader), site));
      for (Object form = read(reader); inDefnz && !END.equals(form); form = read(reader)) {
        String macro = macroOf(form, site);
        if (macro != null && !macro.equals("defnz")) {
          break;
        }
        if (macro != null) {
          found.add((ISeq) form);
        }
      }
    } catch (Exception _) {
      // What cannot be read yet, the load will read later or report.
    } finally {
      Var.popThreadBindings();
    }
    return found;
  }

  private static Object read(LineNumberingPushbackReader reader) {
    return LispReader.read(reader, Data.map("eof", END, "read-cond", Data.keyword("allow")));
  }

  /** The name of the macro of {@code clj-zig.core} that a form calls, if it calls one. */
  private static @Nullable String macroOf(@Nullable Object form, Site site) {
    if (!(form instanceof ISeq call && call.first() instanceof Symbol head)) {
      return null;
    }
    Namespace home = Namespace.find(NamespaceTypes.SCOPE.homeOf(site.namespace(), head));
    return home != null
            && home.getMapping(Symbol.intern(null, head.getName())) instanceof Var macro
            && macro.ns.name.getName().equals("clj-zig.core")
        ? macro.sym.getName()
        : null;
  }

  /** The value of a form that is made of literals and quotations alone. */
  private static @Nullable Object constant(@Nullable Object form) {
    if (form instanceof ISeq quotation && Symbol.intern("quote").equals(quotation.first())) {
      return RT.second(quotation);
    }
    if (form instanceof ISeq || form instanceof Symbol) {
      throw new UnsupportedOperationException("It would have to be evaluated");
    }
    if (form instanceof IPersistentMap map) {
      for (Map.Entry<?, ?> entry : Data.entries(form)) {
        map = map.assoc(entry.getKey(), constant(entry.getValue()));
      }
      return map;
    }
    return form instanceof IPersistentVector
        ? Data.vectorOf(Data.items(form).stream().map(LookAhead::constant).toList())
        : form;
  }
}
