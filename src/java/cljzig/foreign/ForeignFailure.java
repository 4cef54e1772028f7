package cljzig.foreign;

import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.PersistentArrayMap;
import org.jspecify.annotations.Nullable;

/** Builds this package's failures, which are keyed by {@code :foreign/error}. */
final class ForeignFailure {
  private final String message;
  private IPersistentMap data = PersistentArrayMap.EMPTY;
  private @Nullable Throwable cause;

  private ForeignFailure(String message) {
    this.message = message;
  }

  static ForeignFailure of(String error, String message) {
    return new ForeignFailure(message).with("foreign/error", Keyword.intern(error));
  }

  ForeignFailure with(String key, @Nullable Object value) {
    data = data.assoc(Keyword.intern(key), value);
    return this;
  }

  ForeignFailure causedBy(@Nullable Throwable cause) {
    this.cause = cause;
    return this;
  }

  ExceptionInfo build() {
    return new ExceptionInfo(message, data, cause);
  }
}
