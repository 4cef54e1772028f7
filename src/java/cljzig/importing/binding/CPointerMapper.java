package cljzig.importing.binding;

import static cljzig.importing.binding.TypeMapper.form;

import cljzig.importing.binding.TypePosition.Depth;
import cljzig.importing.binding.TypePosition.Flow;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;

/** What C's pointers usually mean. Any of them may be null. */
final class CPointerMapper {
  private CPointerMapper() {}

  static Object pointer(Pointer pointer, TypePosition place, TypeMapper forms) {
    ZigType target = pointer.target();
    if (forms.isHandle(pointer)) {
      return form("optional", forms.handle(pointer, place));
    }
    if (isText(pointer) && (pointer.constant() || place.isResult())) {
      return form("nilable", TypeMapper.C_STRING);
    }
    if (place.depth() == Depth.CALLBACK) {
      return form("optional", forms.unbounded(pointer, place));
    }
    if (place.depth() != Depth.WHOLE) {
      throw UnbindableException.of("a pointer inside another value");
    }
    if (target.present() instanceof Pointer inner) {
      if (!place.isParameter() || pointer.constant() || !(forms.isHandle(inner) || isText(inner))) {
        return form("optional", forms.unbounded(pointer, place));
      }
      return form("out", forms.of(target, place.out()));
    }
    boolean one = target instanceof ZigType.Named;
    if (!one && place.flow() == Flow.FROM_ZIG) {
      return form("optional", forms.unbounded(pointer, place));
    }
    Object element = forms.of(target, place.element());
    return form(
        "optional", TypeMapper.indirect(one ? "ptr" : "manyptr", pointer.constant(), element));
  }

  /** Of a header, a parameter that is bytes, and so may hold a NUL. */
  static boolean takesBytes(ZigType type) {
    return pointsToBytes(type) && ((Pointer) type).constant();
  }

  /** Of a header, whether it is a pointer to bytes, which need not end in a NUL as text does. */
  static boolean pointsToBytes(ZigType type) {
    return type instanceof Pointer pointer && isText(pointer) && !pointer.terminated();
  }

  static boolean isText(Pointer pointer) {
    return pointer.size() == ZigType.Size.C && pointer.target().equals(Primitive.U8);
  }
}
