package cljzig.running.handle;

import cljzig.model.layout.Passing;
import cljzig.model.type.Type;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.WordCodec;
import cljzig.running.codec.Writer;
import cljzig.running.library.Callee;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import org.jspecify.annotations.Nullable;

/**
 * A handle as its address.
 *
 * @param layout the hash of the Zig type's layout; zero matches any
 * @param contents the same with the elements of its containers, or zero if the library does not say
 * @param release of the Zig that built the function. Unless all releases read the type alike, the
 *     layout tells them apart too
 * @param errors null if the type can carry no error
 * @param destroy the function that closes one, or zero if results are bare
 * @param foreign whether someone else allocates it, and has named the function that frees it
 */
@SuppressWarnings("FutureReturnValueIgnored") // A handle is a future only to deref.
public record HandleCodec(
    Pointee pointee,
    long layout,
    long contents,
    int release,
    @Nullable ErrorView errors,
    Callee callee,
    long destroy,
    boolean foreign)
    implements WordCodec, Writer {

  public static HandleCodec of(Type.Handle type, boolean owned, Callee callee) {
    int index = Passing.indexOf(Passing.handles(callee.spec()), type);
    return new HandleCodec(
        Pointee.of(type),
        Memory.word(callee.export("__layout_" + index)),
        callee.library().wordOr(callee.prefix() + "__contents_" + index, 0),
        callee.library().release(),
        ErrorView.of(callee, index),
        callee,
        owned ? callee.export("__close_" + index) : 0,
        type.closer() != null);
  }

  /** A handle or nil. */
  public record OrNull(WordCodec present) implements WordCodec {
    @Override
    public long encode(@Nullable Object value) {
      return value == null ? 0 : present.encode(value);
    }

    @Override
    public @Nullable Object decode(long address) {
      return present.decode(address);
    }
  }

  /** A {@code void *} takes more than handles. */
  public static Writer writer(Type.Handle type, Callee callee) {
    HandleCodec codec = of(type, false, callee);
    return type.isUntyped() ? new Untyped(codec, callee.name(), type.constant()) : codec;
  }

  /** Checks the handle and keeps it open. This thread must then {@link #release} it. */
  @Override
  public long encode(@Nullable Object value) {
    NativeHandle handle = checked(value);
    handle.enter();
    return handle.address;
  }

  /** As {@link #encode}, but it is released with the call memory. */
  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    NativeHandle handle = checked(value);
    handle.holdFor(memory);
    Memory.setWord(address, handle.address);
  }

  public static void release(@Nullable Object value) {
    if (value instanceof NativeHandle handle) {
      handle.leave();
    }
  }

  @Override
  public @Nullable Object decode(long address) {
    if (address == 0) {
      return null;
    }
    if (destroy != 0) {
      return OwnedHandle.adopt(this, address);
    }
    // A bare handle would not notice the owner's close.
    NativeHandle owned = Pointers.intoOwned(address, pointee, this);
    return owned != null
        ? owned
        : new NativeHandle(address, pointee, NativeHandle.UNKNOWN_SIZE, null, this);
  }

  @SuppressWarnings("ReferenceEquality")
  private NativeHandle checked(@Nullable Object value) {
    if (!(value instanceof NativeHandle handle)) {
      throw Pointers.mismatch(value, pointee);
    }
    Pointee given = handle.pointee;
    if (given.tag() != pointee.tag() || given.fingerprint() != pointee.fingerprint()) {
      requireConvertible(handle);
    }
    if (given.tag() == pointee.tag() && handle.maker != null) {
      requireSameView(handle, handle.maker);
    }
    return handle;
  }

  private void requireConvertible(NativeHandle handle) {
    Pointers.requireType(handle, pointee);
    // Only Zig knows this function's type, so nothing says that Clojure's of that name is the same.
    boolean namesake = handle.maker == null && handle.pointee.tag().equals(pointee.tag());
    if (namesake && pointee.fingerprint() == 0 && layout != 0) {
      throw Pointers.stale(pointee);
    }
  }

  private void requireSameView(NativeHandle handle, HandleCodec maker) {
    if (maker.release != release && (maker.layout != layout || layout == 0)) {
      throw otherRelease(maker);
    }
    if (differ(maker.layout, layout) || differ(maker.contents, contents)) {
      throw Pointers.stale(pointee);
    }
    if (!(errors == null ? maker.errors == null : errors.admits(handle, maker.errors))
        && maker.layout != 0
        && layout != 0) {
      throw otherErrors();
    }
  }

  /** Even hashes are of structs as C describes them, and odd ones of Zig's. */
  private static boolean differ(long hash, long other) {
    return hash != other && hash != 0 && other != 0 && (hash & 1) == (other & 1);
  }

  private ConversionException otherRelease(HandleCodec maker) {
    return new ConversionException(
            "stale-handle",
            ("is a %s from Zig 0.%d, which this function, from Zig 0.%d, is not sure to understand."
                    + " Give both the same :zig/version, and make a new handle")
                .formatted(pointee.tag().sym, maker.release, release))
        .with("type", pointee.tag().sym);
  }

  private ConversionException otherErrors() {
    return new ConversionException(
            "stale-handle",
            "is a "
                + pointee.tag().sym
                + " that can carry Zig errors, from a library that numbers them in another way than"
                + " this function's, as when the two were baked apart. Bake both in one JVM, after"
                + " loading both")
        .with("type", pointee.tag().sym);
  }
}
