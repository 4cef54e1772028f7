package cljzig.running.handle;

import cljzig.base.data.Opaque;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import org.jspecify.annotations.Nullable;

/**
 * A pointer to a Zig value that Clojure holds. Nothing frees a bare one but the user's own code.
 */
public sealed class NativeHandle implements Opaque permits OwnedHandle {
  final Keyword tag;
  final long layout;
  final long contents;
  final int release;
  final long address;

  /** Its maker's numbering of errors, if it can carry any. */
  final @Nullable Object numbers;

  /** How many errors the best informed function that has had it knows. */
  volatile int errorsMet;

  NativeHandle(HandleCodec maker, long address) {
    this.tag = maker.tag();
    this.layout = maker.layout();
    this.contents = maker.contents();
    this.release = maker.release();
    this.address = address;
    ErrorView errors = maker.errors();
    numbers = errors == null ? null : errors.numbers();
    if (errors != null) {
      errorsMet = errors.known();
    }
  }

  final synchronized void meet(int errors) {
    errorsMet = Math.max(errorsMet, errors);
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
