package cljzig.handle;

import cljzig.codec.Misfit;
import clojure.lang.Keyword;
import clojure.lang.Symbol;

/**
 * A pointer to a Zig value that Clojure holds. Nothing frees a bare one but the user's own code.
 */
public sealed class NativeHandle implements Misfit.Brief permits OwnedHandle {
  final Keyword tag;
  final long layout;
  final long address;

  NativeHandle(Keyword tag, long layout, long address) {
    this.tag = tag;
    this.layout = layout;
    this.address = address;
  }

  /** The Zig type's name. */
  public final Symbol type() {
    return tag.sym;
  }

  @Override
  public final String toString() {
    return "#clj-zig/handle[" + type() + "]";
  }
}
