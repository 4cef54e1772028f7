package cljzig.library;

import cljzig.memory.Memory;

/** Whether a handle's type can carry an error. In the order of {@code errors.zig}. */
public enum Carrying {
  NO,
  /** It is opaque. */
  PERHAPS,
  YES;

  /** For a function's handle of that index. A raw file, or a library of format 1, does not say. */
  public static Carrying of(NativeLibrary library, String prefix, int index) {
    String export = prefix + "__errors_" + index;
    return library.has(export) ? values()[(int) Memory.word(library.address(export))] : NO;
  }
}
