package cljzig.model.syntax;

import org.jspecify.annotations.Nullable;

/** Turns a place in a library's debug information into the place that the user wrote. */
public interface LineMapper {
  /** Null if the user did not write it. */
  @Nullable Position locate(String path, int line, int column);

  /** Where the function's inline body starts. Null if it has none. */
  @Nullable Position start();
}
