package cljzig.running.handle;

import cljzig.base.data.Opaque;
import cljzig.base.host.Interactive;
import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import cljzig.running.memory.ArgumentGuard;
import cljzig.running.memory.CallMemory;
import cljzig.running.memory.Readability;
import clojure.lang.IKeywordLookup;
import clojure.lang.ILookup;
import clojure.lang.ILookupThunk;
import clojure.lang.Keyword;
import clojure.lang.Symbol;
import org.jspecify.annotations.Nullable;

/**
 * A native value that Clojure holds: an address and a type, with a size and an owner if those are
 * known. Nothing frees one that has no owner but the user's own code.
 */
public sealed class NativeHandle implements Opaque, ILookup, IKeywordLookup, Dereferenceable
    permits OwnedHandle {
  static final long UNKNOWN_SIZE = Long.MAX_VALUE;

  final long address;
  final Pointee pointee;

  /** The bytes from the address on that may be used. */
  final long size;

  final @Nullable Owner owner;

  /** The codec of the function that returned it, which says how that function's Zig sees it. */
  final @Nullable HandleCodec maker;

  /** Whether it points into a guarded argument, where a late read would end the JVM. */
  private final boolean inArgument;

  /** Null unless it is a struct or union that lies wholly within its size. */
  final @Nullable StructAccessor struct;

  /** How many errors the best informed function that has had it knows. */
  volatile int errorsMet;

  NativeHandle(
      long address,
      Pointee pointee,
      long size,
      @Nullable Owner owner,
      @Nullable HandleCodec maker) {
    this.address = address;
    this.pointee = pointee;
    this.size = size;
    this.owner = owner;
    this.maker = maker;
    this.inArgument = ArgumentGuard.covers(address);
    this.struct =
        pointee.accessor() instanceof StructAccessor fields && pointee.type().size() <= size
            ? fields
            : null;
    if (maker != null && maker.errors() != null) {
      errorsMet = maker.errors().known();
    }
  }

  final synchronized void meet(int errors) {
    errorsMet = Math.max(errorsMet, errors);
  }

  /** The name of the type that it points to. */
  public final Symbol type() {
    return pointee.tag().sym;
  }

  public final long address() {
    return address;
  }

  /** Minus one if it is unknown. A kept string's leaves out the NUL. */
  public final long byteSize() {
    return size == UNKNOWN_SIZE ? -1 : size;
  }

  public final boolean isEmptyArray() {
    return size == 0 && pointee.type() instanceof NativeType.Array;
  }

  public final @Nullable Owner owner() {
    return owner;
  }

  /** The same pointer, refused once {@code lifetime} is closed. */
  public final NativeHandle ownedBy(Owner lifetime) {
    return new NativeHandle(address, pointee, size, lifetime, maker);
  }

  /** A handle to what lies at {@code start}, inside this value. */
  final NativeHandle part(Pointee type, long start, long bytes) {
    return new NativeHandle(
        start, pointee.constant() ? type.asConstant() : type, bytes, owner, null);
  }

  /** Its size, less what lies before {@code start}. */
  final long bytesFrom(long start) {
    return size == UNKNOWN_SIZE ? size : address + size - start;
  }

  /** Keeps it open until this thread calls {@link #leave}. */
  final void enter() {
    if (inArgument) {
      requireUnexpired();
    }
    if (owner != null && !owner.enter()) {
      throw closed();
    }
  }

  final void leave() {
    if (owner != null) {
      owner.leave();
    }
  }

  /** Keeps it open until the call ends. */
  public final void holdFor(CallMemory memory) {
    if (owner != null) {
      if (!owner.hold()) {
        throw closed();
      }
      memory.hold(owner::release);
    }
  }

  /** A pointer constant is passed on, and never written through. */
  final void requireWritable() {
    if (pointee.constant() && size > 0) {
      throw new ConversionException("read-only", "is a const pointer to " + type());
    }
  }

  /** At a REPL, refuses a count that leads off the end of a library's memory and into none. */
  final void requireMapped(long bytes) {
    if (size == UNKNOWN_SIZE && Interactive.isOn() && !Readability.isReadable(address, bytes)) {
      throw new ConversionException(
          "out-of-bounds",
          "is a %s that does not lead to %d bytes of memory".formatted(type(), bytes));
    }
  }

  /** Refuses to go {@code count} elements on, if the memory is known to end before that. */
  final void requireRoom(long count, long stride) {
    if (count < 0 || (stride > 0 && count > size / stride)) {
      String has = size == UNKNOWN_SIZE ? "" : " of " + size + " bytes";
      throw new ConversionException(
              "out-of-bounds",
              "is a %s%s, which has no room for %d × %d bytes"
                  .formatted(type(), has, count, stride))
          .with("size", size == UNKNOWN_SIZE ? null : size);
    }
  }

  @Override
  public final @Nullable Object valAt(@Nullable Object key) {
    return Values.get(this, key);
  }

  @Override
  public final @Nullable Object valAt(@Nullable Object key, @Nullable Object notFound) {
    return Values.has(this, key) ? Values.get(this, key) : notFound;
  }

  @Override
  public final @Nullable ILookupThunk getLookupThunk(Keyword key) {
    return struct == null ? null : struct.thunk(key);
  }

  @Override
  public final @Nullable Object get() {
    return Values.deref(this);
  }

  /** Pointers are equal as in C. A value that has an owner is not equal to its first part. */
  @Override
  @SuppressWarnings("ReferenceEquality")
  public final boolean equals(@Nullable Object other) {
    return other instanceof NativeHandle handle
        && address == handle.address
        && (owner == handle.owner || (isLivePointer() && handle.isLivePointer()))
        && (owner == null || pointee.tag() == handle.pointee.tag());
  }

  private boolean isLivePointer() {
    return !(this instanceof OwnedHandle) && owner != null && !owner.isClosed();
  }

  @Override
  public final int hashCode() {
    return Long.hashCode(address);
  }

  /** It has no space, so that it is one item among others. An address could be used again. */
  @Override
  public final String toString() {
    return "#clj-zig/handle["
        + type()
        + "]@"
        + Integer.toHexString(System.identityHashCode(this))
        + (owner != null && owner.isClosed() ? ":closed" : "");
  }

  private void requireUnexpired() {
    Symbol function = ArgumentGuard.expiredAt(address);
    if (function != null) {
      throw new ConversionException(
              "handle-closed", "points into " + ArgumentGuard.explain(function))
          .with("type", type())
          .with("clj-zig/argument-of", function);
    }
  }

  private ConversionException closed() {
    String how =
        this instanceof OwnedHandle ? "that has been closed" : "to memory whose owner has ended";
    return new ConversionException("handle-closed", "is a " + type() + " handle " + how)
        .with("type", type());
  }
}
