package cljzig.handle;

import cljzig.contract.Opaque;
import clojure.lang.Keyword;
import clojure.lang.Symbol;

/**
 * A pointer to a Zig value that Clojure holds. Nothing frees a bare one but the user's own code.
 */
public sealed class NativeHandle implements Opaque permits OwnedHandle {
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

  boolean isClosed() {
    return false;
  }

  /** It has no space, so that it is one item among others. An address could be used again. */
  @Override
  public final String toString() {
    return "#clj-zig/handle["
        + type()
        + "]@"
        + Integer.toHexString(System.identityHashCode(this))
        + (isClosed() ? ":closed" : "");
  }
}
