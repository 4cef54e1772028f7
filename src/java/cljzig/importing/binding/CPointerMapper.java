package cljzig.importing.binding;

import static cljzig.importing.binding.TypeMapper.form;

import cljzig.importing.binding.TypePosition.Depth;
import cljzig.importing.binding.TypePosition.Flow;
import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Pointer;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.analysis.Prototype;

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

  /**
   * A parameter that is bytes, which may hold a NUL: a {@code const unsigned char *} by any name.
   * Zig translates the latter as it does a string.
   *
   * @param written its type in the header
   */
  static boolean takesBytes(ZigType type, String written) {
    return type.present() instanceof Pointer pointer
        && pointer.constant()
        && isText(pointer)
        && !written.isEmpty()
        && !written.matches("(const )?char\\b.*");
  }

  /** A pointer to pointers that is plainly an array, and so no out-parameter. */
  static boolean takesPointers(ZigType type, Prototype.Parameter written) {
    return type instanceof Pointer pointer
        && pointer.target().present() instanceof Pointer
        && (written.type().contains("[") || written.name().endsWith("argv"));
  }

  /** A result that is bytes, and so need not end in a NUL. Text is often unsigned, but const. */
  static boolean returnsBytes(ZigType type, String written) {
    return type instanceof Pointer pointer
        && isText(pointer)
        && written.contains("*")
        && !written.matches(pointer.constant() ? "(?i).*char\\b.*" : "(?!.*signed ).*char\\b.*");
  }

  static boolean isText(Pointer pointer) {
    return pointer.size() == ZigType.Size.C && pointer.target().equals(Primitive.U8);
  }
}
