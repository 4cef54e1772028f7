package cljzig.running.library;

/**
 * What a handle's type can carry from one library to another. In the order of {@code errors.zig}.
 */
public enum HandleContent {
  DATA,
  /** What each back end does in its own way: vectors, and functions with Zig's own convention. */
  BACK_END,
  /** It is or leads to something opaque, and not C's. */
  UNKNOWN,
  ERRORS;

  /** For a function's handle of that index. A raw file, or a library of format 1, does not say. */
  public static HandleContent of(NativeLibrary library, String prefix, int index) {
    return values()[(int) library.wordOr(prefix + "__errors_" + index, 0)];
  }
}
