package cljzig.base.debug;

/** The addresses from {@code start} up to but not including {@code end}. */
record Range(long start, long end) {
  /**
   * The linker keeps the description of code that it discards, but moves it to address 0. From
   * there a large function would overlap the code that is left.
   */
  static final long DISCARDED = 0;

  static Range ofLength(long start, long length) {
    return new Range(start, start + length);
  }
}
