package cljzig.running.handle;

import cljzig.running.library.Callee;
import cljzig.running.library.HandleContent;
import cljzig.running.library.NativeLibrary;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How a function understands the errors that its handles of one type can carry.
 *
 * @param numbers its library's numbering, or the library itself if it has joined none
 * @param known how many of those errors its library has built in
 * @param namesErrors whether it looks their names up for itself, and so must know them all
 */
public record ErrorView(Object numbers, int known, boolean namesErrors) {
  /** Null if the type can carry none, as far as the library says. */
  static @Nullable ErrorView of(Callee callee, int index) {
    NativeLibrary library = callee.library();
    if (HandleContent.of(library, callee.prefix(), index) != HandleContent.ERRORS) {
      return null;
    }
    return new ErrorView(
        Objects.requireNonNullElse(library.errorNumbers(), library),
        library.errorCount(),
        library.namesErrors(callee.prefix()));
  }

  /**
   * Whether no error in the handle could be misnamed. If so, it may now get any that this knows.
   */
  @SuppressWarnings("ReferenceEquality")
  boolean admits(NativeHandle handle, @Nullable ErrorView maker) {
    if (maker == null || maker.numbers != numbers) {
      return false;
    }
    int met = handle.errorsMet;
    if (met < known) {
      handle.meet(known);
    }
    return met <= known || !namesErrors;
  }
}
