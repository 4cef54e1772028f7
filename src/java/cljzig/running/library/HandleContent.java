package cljzig.running.library;

/** What a handle's type can carry from one library to another. Mirrors {@code errors.zig}. */
public enum HandleContent {
  DATA,
  /** It is or leads to something opaque, and not C's. */
  UNKNOWN,
  ERRORS;

  /** For a function's handle of that index. A raw file, or a library of format 1, does not say. */
  public static HandleContent of(NativeLibrary library, String prefix, int index) {
    return switch ((int) library.wordOr(prefix + "__errors_" + index, 0)) {
      case 2 -> UNKNOWN;
      case 3 -> ERRORS;
      // Format 2 also has 1, for data with vectors or function pointers.
      default -> DATA;
    };
  }
}
