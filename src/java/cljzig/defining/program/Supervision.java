package cljzig.defining.program;

import cljzig.building.compiler.SupervisorLibrary;
import cljzig.running.supervisor.Supervisor;
import org.jspecify.annotations.Nullable;

/** Builds the supervisor's library for the running wing, which has no compiler. */
public final class Supervision {
  private Supervision() {}

  /** Null outside the interactive mode, or if the supervisor is unavailable. */
  public static @Nullable Supervisor supervisor(boolean interactive) {
    return interactive ? Supervisor.get(SupervisorLibrary::findOrBuild) : null;
  }
}
