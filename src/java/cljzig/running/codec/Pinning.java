package cljzig.running.codec;

/** Which of the caller's arrays a function is given in place, where the collector can pin them. */
public enum Pinning {
  NONE,
  /** The default: those that are too large to be copied as quickly, and that it only reads. */
  LARGE_CONST,
  /** Also those that it may change, of any size. */
  IN_PLACE;

  /** Pinning costs about as much as copying so many bytes. */
  static final long LARGE = 8 * 1024;

  /** The size from which such elements are pinned. */
  long smallest(boolean constant, boolean copiedBack) {
    if (constant && this != NONE) {
      return LARGE;
    }
    return copiedBack && this == IN_PLACE ? 1 : Long.MAX_VALUE;
  }
}
