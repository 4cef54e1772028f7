package cljzig.defining.forms;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import cljzig.defining.program.Program;
import clojure.lang.Namespace;
import clojure.lang.Symbol;
import org.jspecify.annotations.Nullable;

/** {@code clj-zig/reset-state!}. */
public final class ResetCommand {
  private ResetCommand() {}

  /** It takes a namespace or its name. */
  public static void run(@Nullable Object given) {
    Object found = given instanceof Symbol name ? Namespace.find(name) : given;
    if (!(found instanceof Namespace namespace)) {
      String what = given instanceof Symbol ? given.toString() : Data.describe(given);
      throw Failure.of(
              "unknown-namespace",
              "reset-state! takes a loaded namespace or its name, not " + what + ".")
          .build();
    }
    Program.of(namespace.name).resetState();
  }
}
