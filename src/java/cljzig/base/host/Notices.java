package cljzig.base.host;

import clojure.lang.RT;
import java.io.PrintWriter;

/** Tells the user about slow or surprising work. */
public final class Notices {
  private Notices() {}

  /** Writes one line to Clojure's {@code *err*}, which a remote REPL shows too. */
  public static void say(String message) {
    PrintWriter err = RT.errPrintWriter();
    // A single write keeps the lines of concurrent builds apart.
    err.print("clj-zig: " + message + System.lineSeparator());
    err.flush();
  }
}
