package cljzig.defining.forms;

import cljzig.model.namespace.NamespaceTypes;
import cljzig.model.signature.Signature;
import clojure.lang.Symbol;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A signature that has type aliases in it, and changes with them at a REPL. */
final class AliasedSignature {
  private final Symbol namespace;
  private final Signature written;
  private final Set<Symbol> aliases = ConcurrentHashMap.newKeySet();
  private volatile boolean edited;

  AliasedSignature(Symbol namespace, Signature written) {
    this.namespace = namespace;
    this.written = written;
    aliases.addAll(AliasEdits.watch(namespace, written::expand));
  }

  /** Takes note of an edit of that alias. Returns whether the signature has it. */
  boolean follow(Symbol alias) {
    if (aliases.contains(alias)) {
      edited = true;
    }
    return aliases.contains(alias);
  }

  /** With the aliases' present values; null if none has been edited. */
  @Nullable Signature ifEdited() {
    if (!edited) {
      return null;
    }
    aliases.addAll(AliasEdits.watch(namespace, written::expand));
    return written.expand(new NamespaceTypes.Aliases(namespace));
  }
}
