package cljzig.base.data;

import clojure.lang.ExceptionInfo;
import clojure.lang.IPersistentMap;
import clojure.lang.Keyword;
import clojure.lang.PersistentArrayMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Builds the library's one exception type: an {@link ExceptionInfo} with a stable code. A REPL
 * reports only the root cause of an exception, and its first frame, so both are chosen for it.
 */
public final class Failure {
  private static final Keyword CODE = Keyword.intern("error", "code");

  private final String message;
  private final List<Throwable> underlying = new ArrayList<>(0);
  private IPersistentMap data;
  private @Nullable Throwable cause;
  private List<StackTraceElement> nativeFrames = List.of();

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

  /** Sets the thread's interrupt flag again, and returns the failure to throw. */
  public static ExceptionInfo interrupted(String activity, Exception cause) {
    Thread.currentThread().interrupt();
    return of("interrupted", "Interrupted while " + activity + ".").explaining(cause).build();
  }

  /** Starts a failure of {@code clj-zig.foreign}, whose codes have a key of their own. */
  public static Failure foreign(String error, String message) {
    return new Failure(message, PersistentArrayMap.EMPTY)
        .with("foreign/error", Keyword.intern(error));
  }

  /** Starts a failure that is {@code original} again, to tell it with more context. */
  public static Failure restating(ExceptionInfo original, String message) {
    Failure failure = new Failure(message, original.getData()).causedBy(original.getCause());
    failure.underlying.addAll(Arrays.asList(original.getSuppressed()));
    return failure;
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

  /** Keeps {@code thrown} as suppressed, where its message cannot displace this one. */
  public Failure explaining(Throwable thrown) {
    underlying.add(thrown);
    return this;
  }

  /** Only for a cause that says all that this does, since a REPL shows it instead. */
  public Failure causedBy(@Nullable Throwable cause) {
    this.cause = cause;
    return this;
  }

  /** Puts {@code frames}, innermost first, on top of the stack trace. */
  public Failure from(List<StackTraceElement> frames) {
    nativeFrames = frames;
    return this;
  }

  public ExceptionInfo build() {
    ExceptionInfo built = new ExceptionInfo(message, data, cause);
    underlying.forEach(built::addSuppressed);
    List<StackTraceElement> trace = new ArrayList<>(nativeFrames);
    trace.addAll(Arrays.asList(fromCaller(built.getStackTrace())));
    built.setStackTrace(trace.toArray(new StackTraceElement[0]));
    return built;
  }

  /** Starts at the code that called the library, if this thread has any. */
  private static StackTraceElement[] fromCaller(StackTraceElement[] trace) {
    for (int i = 0; i < trace.length; i++) {
      String name = trace[i].getClassName();
      if (!name.startsWith("cljzig.") && !name.startsWith("java.")) {
        return Arrays.copyOfRange(trace, i, trace.length);
      }
    }
    return trace;
  }

  private static Keyword qualify(String code) {
    return code.contains("/") ? Keyword.intern(code) : Keyword.intern("clj-zig", code);
  }
}
