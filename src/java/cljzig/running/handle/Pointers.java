package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.Reader;
import cljzig.running.memory.Memory;
import clojure.lang.Symbol;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What an address turns out to point into, and which pointers may stand for which. */
public final class Pointers {
  private static final Owner ENDED = new Owner(() -> {});

  static {
    ENDED.close();
  }

  private Pointers() {}

  /** An address that is no memory, such as {@code SQLITE_TRANSIENT}. It cannot be read. */
  public static NativeHandle constant(long address, NativeType target) {
    return new NativeHandle(address, Pointee.of(target, true), 0, null, null);
  }

  /** Reads handles to copies, which last for as long as they are reachable. */
  @SuppressWarnings({"FutureReturnValueIgnored", "ReachabilityFenceUsage"})
  public static Reader copying(Reader handles) {
    return (address, depth) -> {
      NativeHandle passed = (NativeHandle) Objects.requireNonNull(handles.read(address, depth));
      long size = passed.pointee.type().size();
      MemorySegment copy = Arena.ofAuto().allocate(size, Math.max(Long.lowestOneBit(size), 1));
      copy.copyFrom(Memory.ALL.asSlice(passed.address, size));
      Owner owner = new Owner(() -> Reference.reachabilityFence(copy));
      return new NativeHandle(copy.address(), passed.pointee, size, owner, passed.maker);
    };
  }

  /** For a parameter or a field that is a function pointer. */
  public static long functionAddress(NativeHandle handle) {
    if (!(handle.pointee.type() instanceof NativeType.Function) && !isUntypedConstant(handle)) {
      throw new ConversionException(
          "handle-type-mismatch", "must be a function or a pointer to one, but is " + handle);
    }
    return handle.address;
  }

  /** Whether the address is in a value that {@code newz} or {@code keep} made. */
  public static boolean isClojures(long address) {
    return Block.at(address) != null;
  }

  /** The same pointer, once its memory has gone. */
  public static NativeHandle dangling(NativeHandle pointer) {
    return new NativeHandle(pointer.address, pointer.pointee, 0, ENDED, null);
  }

  /** The handle for a pointer that was read from {@code holder}. */
  static NativeHandle follow(NativeHandle holder, long address, Pointee type) {
    NativeHandle known = intoOwned(address, type, null);
    if (known != null) {
      return known;
    }
    // A destructor may free whatever its value points to. Freeing a block frees nothing else.
    Owner owner = blockOf(holder) == null ? holder.owner : null;
    return new NativeHandle(address, type, NativeHandle.UNKNOWN_SIZE, owner, null);
  }

  /** The handle for an address in a value that has an owner, or null for any other. */
  static @Nullable NativeHandle intoOwned(long address, Pointee type, @Nullable HandleCodec maker) {
    Block block = Block.at(address);
    OwnedHandle whole = block == null ? OwnedHandle.at(address) : block.handle;
    if (whole != null
        && whole.address == address
        && ((maker == null || block != null)
            ? whole.pointee.tag().equals(type.tag()) || KeptFunctions.isOne(whole)
            : whole.isOfKind(maker))) {
      return whole;
    }
    if (block != null) {
      return new NativeHandle(address, type, block.bytesFrom(address), block.owner, maker);
    }
    return whole == null
        ? null
        : new NativeHandle(address, type, whole.bytesFrom(address), whole.owner, maker);
  }

  @SuppressWarnings("ReferenceEquality")
  static @Nullable Block blockOf(NativeHandle handle) {
    Block block = handle.owner == null ? null : Block.at(handle.address);
    return block != null && block.owner == handle.owner ? block : null;
  }

  /** The bytes from {@code start} to the end of all the memory that {@code within} is a part of. */
  static long extent(NativeHandle within, long start) {
    Block block = blockOf(within);
    if (block != null) {
      return block.bytesFrom(start);
    }
    return within instanceof OwnedHandle || within.size == 0
        ? within.bytesFrom(start)
        : NativeHandle.UNKNOWN_SIZE;
  }

  /** Refuses a handle that C would not take for a pointer to {@code wanted} without a cast. */
  static void requireType(NativeHandle handle, Pointee wanted) {
    if (isUntypedConstant(handle) || wanted.type().equals(NativeType.Opaque.VOID)) {
      return;
    }
    Pointee given = handle.pointee;
    while (!isAlike(given, wanted)) {
      if (given.tag().equals(wanted.tag())) {
        throw stale(wanted);
      }
      if (!(given.type() instanceof NativeType.Array)) {
        throw mismatch(handle, wanted);
      }
      given = given.element();
    }
  }

  /** How many elements a slice of the handle has. */
  static long count(NativeHandle handle, Pointee element) {
    if (handle.pointee.type() instanceof NativeType.Text) {
      handle.enter();
      try {
        return TextAccessor.length(handle);
      } finally {
        handle.leave();
      }
    }
    if (handle.size == NativeHandle.UNKNOWN_SIZE) {
      throw new ConversionException(
          "unknown-length",
          "is a pointer with no length, where a slice is needed. Give (zig/segment pointer n)");
    }
    return handle.size / Math.max(1, ElementCopier.stride(element));
  }

  static ConversionException mismatch(@Nullable Object value, Pointee wanted) {
    String actual = value instanceof NativeHandle ? value.toString() : Data.describe(value);
    return new ConversionException(
            "handle-type-mismatch",
            "must be a [:handle " + wanted.tag().sym + "], but is " + actual)
        .with("expected", wanted.tag().sym)
        .with("actual", ConversionException.brief(value));
  }

  static ConversionException stale(Pointee wanted) {
    Symbol type = wanted.tag().sym;
    return new ConversionException(
            "stale-handle",
            ("was made for another layout of %s than this function was built with. Evaluate again"
                    + " the functions that use %s, and make a new handle. The layout of some std"
                    + " types also depends on :zig/optimize")
                .formatted(type, type))
        .with("type", type);
  }

  private static boolean isAlike(Pointee given, Pointee wanted) {
    if (given.tag().equals(wanted.tag())) {
      return given.fingerprint() == wanted.fingerprint()
          || given.fingerprint() == 0
          || wanted.fingerprint() == 0;
    }
    return isAlike(given.type(), wanted.type());
  }

  private static boolean isAlike(NativeType given, NativeType wanted) {
    return switch (wanted) {
      case NativeType.Numeric _, NativeType.Text _ ->
          given.fingerprint() == wanted.fingerprint()
              || (given.equals(NativeType.Opaque.VOID) && wanted.size() == 1);
      case NativeType.Pointer to ->
          given instanceof NativeType.Pointer from
              && (to.target().equals(NativeType.Opaque.VOID)
                  || from.target().name().equals(to.target().name())
                  || isAlike(from.target(), to.target()));
      case NativeType.Array array ->
          given instanceof NativeType.Array other
              && other.length() == array.length()
              && isAlike(other.element(), array.element());
      default -> given.equals(wanted);
    };
  }

  /** As {@code (void *) -1} is, which C takes for any pointer. */
  private static boolean isUntypedConstant(NativeHandle handle) {
    return handle.size == 0
        && handle.owner == null
        && handle.pointee.type().equals(NativeType.Opaque.VOID);
  }
}
