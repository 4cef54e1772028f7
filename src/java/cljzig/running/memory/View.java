package cljzig.running.memory;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/**
 * The part of a caller's array or memory that one slice or pointer shows to the body.
 *
 * @param store equal for views of one array, and for all native memory; null if it is hidden, as
 *     that of a read-only buffer is
 * @param offset where in the store it starts, in bytes
 * @param bytes its contents, as the body is to see them
 * @param pointer the word that gets the address of its copy. It is left alone if it is lent
 * @param lendable whether the body could be given {@code bytes} itself
 * @param changes null if the body's changes are not wanted
 */
public record View(
    @Nullable Object store,
    long offset,
    MemorySegment bytes,
    int alignment,
    long pointer,
    boolean lendable,
    @Nullable WriteBack changes) {

  private static final Object NATIVE = new Object();

  public static View of(
      MemorySegment bytes,
      int alignment,
      long pointer,
      boolean lendable,
      @Nullable WriteBack changes) {
    Object store = bytes.isNative() ? NATIVE : bytes.heapBase().orElse(null);
    return new View(store, bytes.address(), bytes, alignment, pointer, lendable, changes);
  }

  long end() {
    return offset + bytes.byteSize();
  }
}
