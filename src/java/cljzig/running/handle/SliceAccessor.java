package cljzig.running.handle;

import cljzig.model.type.NativeType;
import cljzig.running.codec.ConversionException;
import cljzig.running.memory.Memory;
import org.jspecify.annotations.Nullable;

/** A slice, as a copy of its elements. */
record SliceAccessor(NativeType.Slice type) implements Accessor {
  @Override
  public Object data(NativeHandle within, long address) {
    long start = Memory.word(address);
    long count = Memory.word(address + Long.BYTES);
    if (count < 0 || count > Memory.MAX_LENGTH || (count > 0 && start == 0)) {
      throw new ConversionException(
          "corrupt-native-length", "has a slice of length " + Long.toUnsignedString(count));
    }
    Pointee element = element();
    NativeHandle elements = Pointers.follow(within, count == 0 ? 0 : start, element);
    elements.enter();
    try {
      elements.requireRoom(count, element.type().size());
      return switch (type.view()) {
        case STRING -> Memory.textOrBytes(start, (int) count);
        case PRIMITIVE_ARRAY, UNTYPED -> ElementCopier.read(element, elements, start, count);
        case VECTOR, SEGMENT -> ElementCopier.vector(element, elements, start, count);
      };
    } finally {
      elements.leave();
    }
  }

  @Override
  public void put(@Nullable Object value, long address, StagedWrite edit) {
    Pointee element = element();
    long count;
    if (value instanceof NativeHandle handle) {
      Pointers.requireType(handle, element);
      count = Pointers.count(handle, element);
      edit.point(address, handle);
    } else {
      ElementCopier.Source source = ElementCopier.source(element, value);
      count = source.count();
      edit.pointToCopy(address, element, source);
    }
    edit.later(() -> Memory.setWord(address + Long.BYTES, count));
  }

  /** Not made in advance, since a struct may hold a slice of itself. */
  private Pointee element() {
    return Pointee.of(type.element(), type.constant());
  }
}
