package cljzig.running.memory;

/** Memory that holds arguments of one call, until that lets go of it. */
interface Storage extends CallMemory.Held {
  long address();

  long size();

  default boolean contains(long other) {
    return Long.compareUnsigned(other - address(), size()) < 0;
  }
}
