package cljzig.running.handle;

import cljzig.base.data.Data;
import cljzig.model.layout.Passing;
import cljzig.model.type.Type;
import cljzig.running.codec.ConversionException;
import cljzig.running.codec.WordCodec;
import cljzig.running.codec.Writer;
import cljzig.running.library.Callee;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Memory;
import clojure.lang.Keyword;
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
public record HandleCodec(
    Keyword tag,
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
        Keyword.intern(type.tag()),
        Memory.word(callee.export("__layout_" + index)),
        callee.library().wordOr(callee.prefix() + "__contents_" + index, 0),
        callee.library().release(),
        ErrorView.of(callee, index),
        callee,
        owned ? callee.export("__close_" + index) : 0,
        type.closer() != null);
  }

  /** Checks the handle and keeps it open. The caller must then {@link #release} it. */
  @Override
  @SuppressWarnings("ReferenceEquality")
  public long encode(@Nullable Object value) {
    if (!(value instanceof NativeHandle handle) || handle.tag != tag) {
      throw mismatch(value);
    }
    if (handle.release != release && (handle.layout != layout || layout == 0)) {
      throw otherRelease(handle);
    }
    if (differ(handle.layout, layout) || differ(handle.contents, contents)) {
      throw stale();
    }
    if (!(errors == null ? handle.numbers == null : errors.admits(handle))
        && handle.layout != 0
        && layout != 0) {
      throw otherErrors();
    }
    if (handle instanceof OwnedHandle owned) {
      owned.enter();
    }
    return handle.address;
  }

  /** As {@link #encode}, but it is released with the call memory. */
  @Override
  public void write(@Nullable Object value, long address, CallMemory memory) {
    Memory.setWord(address, encode(value));
    if (value instanceof OwnedHandle owned) {
      memory.hold(owned::leave);
    }
  }

  public static void release(@Nullable Object value) {
    if (value instanceof OwnedHandle owned) {
      owned.leave();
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
    // A second, bare handle would not notice the owner's close.
    OwnedHandle owner = OwnedHandle.ownerOf(this, address);
    return owner != null ? owner : new NativeHandle(this, address);
  }

  private static boolean differ(long hash, long other) {
    return hash != other && hash != 0 && other != 0;
  }

  private ConversionException mismatch(@Nullable Object value) {
    String actual = value instanceof NativeHandle ? value.toString() : Data.describe(value);
    return new ConversionException(
            "handle-type-mismatch", "must be a [:handle " + tag.sym + "], but is " + actual)
        .with("expected", tag.sym)
        .with("actual", ConversionException.brief(value));
  }

  private ConversionException otherRelease(NativeHandle handle) {
    return new ConversionException(
            "stale-handle",
            ("is a %s from Zig 0.%d, which this function, from Zig 0.%d, is not sure to understand."
                    + " Give both the same :zig/version, and make a new handle")
                .formatted(tag.sym, handle.release, release))
        .with("type", tag.sym);
  }

  private ConversionException otherErrors() {
    return new ConversionException(
            "stale-handle",
            "is a "
                + tag.sym
                + " that can carry Zig errors, from a library that numbers them in another way than"
                + " this function's, as when the two were baked apart. Bake both in one JVM, after"
                + " loading both")
        .with("type", tag.sym);
  }

  private ConversionException stale() {
    return new ConversionException(
            "stale-handle",
            "was made for another layout of "
                + tag.sym
                + " than this function was built with."
                + " Evaluate again the functions that use "
                + tag.sym
                + ", and make a new handle. The layout of some std types also depends on"
                + " :zig/optimize")
        .with("type", tag.sym);
  }
}
