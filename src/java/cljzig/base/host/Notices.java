package cljzig.base.host;

import clojure.lang.RT;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Tells the user about slow or surprising work. */
public final class Notices {
  private static final ThreadLocal<@Nullable String> SUBJECT = new ThreadLocal<>();

  private Notices() {}

  /** Runs {@code work}, whose progress is then told as that of {@code subject}. */
  public static <T> T about(String subject, Supplier<T> work) {
    String outer = SUBJECT.get();
    SUBJECT.set(subject);
    try {
      return work.get();
    } finally {
      SUBJECT.set(outer);
    }
  }

  /** What this thread is building. */
  public static String subject() {
    return Objects.requireNonNullElse(SUBJECT.get(), "a library");
  }

  /** Writes one line to Clojure's {@code *err*}, which a remote REPL shows too. */
  public static void say(String message) {
    PrintWriter err = RT.errPrintWriter();
    // A single write keeps the lines of concurrent builds apart.
    err.print("clj-zig: " + message + System.lineSeparator());
    err.flush();
  }
}
