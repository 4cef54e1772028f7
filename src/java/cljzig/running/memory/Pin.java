package cljzig.running.memory;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A part of an array that the collector leaves in place until the call ends.
 *
 * <p>Java code runs meanwhile, which JNI forbids because most collectors would wait for the array.
 * So nothing is pinned unless the collector is one that only counts the pins of each region.
 *
 * @param base the address of the array's first element
 */
public record Pin(Object array, long base, long address, long size) implements Storage {
  private static volatile @Nullable SymbolLookup natives;

  /** Returns whether the library has the native methods. Nothing may be pinned before one has. */
  public static boolean offer(SymbolLookup library) {
    boolean has = library.find(Abi.Library.JNI + "register").isPresent();
    if (has && natives == null) {
      natives = library;
    }
    return has;
  }

  /** Null if this JVM cannot pin the heap segment, or it does not lie at such an alignment. */
  static @Nullable Pin of(MemorySegment bytes, int alignment) {
    if (!Support.WORKS) {
      return null;
    }
    Object array = bytes.isReadOnly() ? Jni.arrayOf(bytes) : bytes.heapBase().orElse(null);
    Pin pin = array == null ? null : of(array, bytes.address(), bytes.byteSize());
    if (pin != null && (pin.address & (alignment - 1)) != 0) {
      pin.letGo();
      return null;
    }
    return pin;
  }

  static @Nullable Pin of(Object array, long offset, long size) {
    long base = Support.WORKS ? Jni.pin(array) : 0;
    return base == 0 ? null : new Pin(array, base, base + offset, size);
  }

  @Override
  public void letGo() {
    Jni.unpin(array, base);
  }

  private static final class Support {
    static final boolean WORKS =
        Collector.current() == Collector.PINS
            && Jni.bind(Objects.requireNonNull(natives))
            && givesTheArrayItself();

    /** Under {@code -Xcheck:jni} the JVM hands out a copy, and says that it is none. */
    private static boolean givesTheArrayItself() {
      byte[] probe = new byte[1];
      long address = Jni.pin(probe);
      if (address == 0) {
        return false;
      }
      Memory.ALL.set(JAVA_BYTE, address, (byte) 1);
      Jni.unpin(probe, address);
      return probe[0] == 1;
    }
  }
}
