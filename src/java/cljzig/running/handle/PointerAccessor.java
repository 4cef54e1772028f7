package cljzig.running.handle;

import cljzig.model.type.NativeType;
import cljzig.running.codec.Segments;
import cljzig.running.memory.Memory;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A pointer to data, as a handle or nil. */
@SuppressWarnings("FutureReturnValueIgnored") // A handle is a future only to deref.
final class PointerAccessor implements Accessor {
  private final NativeType.Pointer type;

  /** Made when first needed, since a struct may point to itself. A race makes two alike. */
  private @Nullable Pointee target;

  PointerAccessor(NativeType.Pointer type) {
    this.type = type;
  }

  @Override
  public @Nullable NativeHandle data(NativeHandle within, long address) {
    long pointer = Memory.word(address);
    return pointer == 0 ? null : Pointers.follow(within, pointer, target());
  }

  /** Whether it is a branch of a tree: a pointer to a list or a map. */
  boolean leadsToData() {
    return type.target() instanceof NativeType.Struct struct
        && struct.heading().kind().isCollection();
  }

  /** As it is in a struct that a function returns as a map: a C string is copied. */
  @Nullable Object asReturned(NativeHandle within, long address) {
    NativeHandle handle = data(within, address);
    return handle != null && type.target() instanceof NativeType.Text
        ? Values.data(handle.part(target(), handle.address, handle.size))
        : handle;
  }

  @Override
  public void put(@Nullable Object value, long address, StagedWrite edit) {
    if (value == null) {
      edit.point(address, null);
    } else if (value instanceof NativeHandle handle) {
      Pointers.requireType(handle, target());
      edit.point(address, handle);
    } else if (Segments.isOne(value) && ElementCopier.bytes(target(), value).isNative()) {
      edit.pointInto(address, ElementCopier.bytes(target(), value));
    } else {
      boolean one = value instanceof Map<?, ?> && type.target() instanceof NativeType.Struct;
      edit.pointToCopy(
          address, target(), ElementCopier.source(target(), one ? List.of(value) : value));
    }
  }

  private Pointee target() {
    Pointee known = target;
    if (known == null) {
      known = Pointee.of(type.target(), type.constant());
      target = known;
    }
    return known;
  }
}
