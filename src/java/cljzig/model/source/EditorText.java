package cljzig.model.source;

import cljzig.base.data.Data;
import clojure.lang.IDeref;
import clojure.lang.Namespace;
import clojure.lang.RT;
import clojure.lang.Symbol;
import clojure.lang.Var;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What an editor has sent to nREPL for evaluation, which the file on disk need not have.
 *
 * @param line where the text starts in the editor's buffer
 */
record EditorText(String sent, int line, int column) {
  /** No buffer is as long, so a larger number is a mistake. */
  private static final int FARTHEST = 1 << 22;

  /** The text that this thread is evaluating as part of {@code file}, if it came from an editor. */
  static @Nullable EditorText of(String file) {
    Object message = valueOf("nrepl.middleware.interruptible-eval", "*msg*");
    if (message == null) {
      return null;
    }
    // nREPL 1.0 keeps the text of a load-file apart from the message.
    if (valueOf("nrepl.middleware.load-file", "file-contents") instanceof IDeref files) {
      String code = String.valueOf(Data.get(message, "code"));
      for (Map.Entry<?, ?> entry : Data.entries(files.deref())) {
        boolean ours = code.contains(String.valueOf(RT.second(entry.getKey())));
        if (ours
            && file.equals(RT.first(entry.getKey()))
            && entry.getValue() instanceof String all) {
          return new EditorText(all, 1, 1);
        }
      }
    }
    return file.equals(Data.get(message, "file"))
            && Data.get(message, "code") instanceof String code
        ? new EditorText(code, number(message, "line"), number(message, "column"))
        : null;
  }

  /** The buffer, blank before what was sent. */
  String buffer() {
    return "\n".repeat(line - 1)
        + " ".repeat(column - 1)
        + sent.replace("\r\n", "\n").replace('\r', '\n');
  }

  private static int number(Object message, String key) {
    return Data.get(message, key) instanceof Number n ? Math.clamp(n.longValue(), 1, FARTHEST) : 1;
  }

  private static @Nullable Object valueOf(String namespace, String name) {
    Namespace home = Namespace.find(Symbol.intern(namespace));
    Var found = home == null ? null : home.findInternedVar(Symbol.intern(name));
    return found == null ? null : found.deref();
  }
}
