package cljzig.running.foreign;

import clojure.lang.RT;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.function.Supplier;

/** Prints to {@code *err*} the exceptions that have no caller to be thrown to. */
final class ErrorLog {
  private ErrorLog() {}

  /** Never throws, even if {@code heading} or the writer does. */
  static void print(Supplier<String> heading, Throwable thrown) {
    try {
      // One write, so that reports from different threads do not interleave.
      StringWriter report = new StringWriter().append("clj-zig: " + heading.get() + ": ");
      thrown.printStackTrace(new PrintWriter(report));
      RT.errPrintWriter().append(report.toString()).flush();
    } catch (Throwable ignored) {
      // There is nowhere left to report to.
    }
  }
}
