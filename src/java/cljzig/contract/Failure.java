package cljzig.contract;

import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.PersistentArrayMap;
import org.jspecify.annotations.Nullable;

/** Builds the library's one exception type: an {@link ExceptionInfo} with a stable code. */
public final class Failure {
  private static final Keyword CODE = Keyword.intern("error", "code");

  private final String message;
  private IPersistentMap data;
  private @Nullable Throwable cause;

  private Failure(String message, IPersistentMap data) {
    this.message = message;
    this.data = data;
  }

  /** Starts a failure. A {@code code} without a namespace is in {@code clj-zig}. */
  public static Failure of(String code, String message) {
    return new Failure(message, PersistentArrayMap.EMPTY.assoc(CODE, qualify(code)))
        .with("level", Keyword.intern("error"))
        .with("message", message);
  }

  /** Starts a failure with the data and cause of {@code original}, to tell it with more context. */
  public static Failure restating(ExceptionInfo original, String message) {
    return new Failure(message, original.getData()).causedBy(original.getCause());
  }

  /** The same, with {@code context} put before the original's message. */
  public static Failure within(String context, ExceptionInfo original) {
    return restating(original, context + original.getMessage());
  }

  /** Whether {@code thrown} is one of this library's failures with that code. */
  public static boolean hasCode(Throwable thrown, String code) {
    return thrown instanceof ExceptionInfo info && qualify(code).equals(info.getData().valAt(CODE));
  }

  /** Adds {@code value} under the keyword spelled {@code key}, such as {@code "zig/stderr"}. */
  public Failure with(String key, @Nullable Object value) {
    data = data.assoc(Keyword.intern(key), value);
    return this;
  }

  public Failure withAll(@Nullable Object entries) {
    data = Data.merge(data, entries);
    return this;
  }

  public Failure causedBy(@Nullable Throwable cause) {
    this.cause = cause;
    return this;
  }

  public ExceptionInfo build() {
    return new ExceptionInfo(message, data, cause);
  }

  private static Keyword qualify(String code) {
    return code.contains("/") ? Keyword.intern(code) : Keyword.intern("clj-zig", code);
  }
}
