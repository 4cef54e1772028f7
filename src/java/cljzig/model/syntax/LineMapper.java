package cljzig.model.syntax;

import cljzig.base.debug.SourceLine;
import org.jspecify.annotations.Nullable;

/** Turns a place in a library's debug information into the place that the user wrote. */
public interface LineMapper {
  /** Null if the user did not write it. */
  @Nullable Position locate(String path, int line, int column);

  /** The same as a frame of a stack trace. Null for our runtime, and for generated code. */
  @Nullable StackTraceElement frame(SourceLine line);

  /** Where the function's inline body starts. Null if it has none. */
  @Nullable Position start();
}
