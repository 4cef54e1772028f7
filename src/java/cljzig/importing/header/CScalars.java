package cljzig.importing.header;

import cljzig.importing.reflect.ZigType;
import cljzig.importing.reflect.ZigType.Primitive;
import cljzig.model.type.CSpelling;
import java.util.Map;
import java.util.Objects;

/** C's numbers. A {@code char} that is signed is {@code char}, which Zig has no name for. */
final class CScalars {
  static final Primitive CHAR = new Primitive("char");

  /** For the standard's typedefs: what they may be of, and what Zig calls them. */
  private record Standard(String builtIns, String inZig) {}

  private static final Standard USIZE = new Standard("c_ulong|c_ulonglong", "usize");
  private static final Standard ISIZE = new Standard("c_long|c_longlong", "isize");

  private static final Map<String, Standard> TYPEDEFS =
      Map.ofEntries(
          Map.entry("int16_t", new Standard("c_short", "i16")),
          Map.entry("uint16_t", new Standard("c_ushort", "u16")),
          Map.entry("int32_t", new Standard("c_int", "i32")),
          Map.entry("uint32_t", new Standard("c_uint", "u32")),
          Map.entry("int64_t", new Standard(ISIZE.builtIns(), "i64")),
          Map.entry("uint64_t", new Standard(USIZE.builtIns(), "u64")),
          Map.entry("size_t", USIZE),
          Map.entry("uintptr_t", USIZE),
          Map.entry("ssize_t", ISIZE),
          Map.entry("intptr_t", ISIZE),
          Map.entry("ptrdiff_t", ISIZE));

  private CScalars() {}

  /** One that Zig lacks keeps C's name, by which it is refused. */
  static ZigType of(ClangIr.Node basic) {
    String name = basic.field("name");
    String encoding = basic.field("encoding");
    if (encoding.endsWith("complex_float") && basic.number("size") <= 2 * Double.SIZE) {
      return new ZigType.Array(2, false, new Primitive("f" + basic.number("size") / 2));
    }
    if (encoding.endsWith("unsigned_char")) {
      return Primitive.U8;
    }
    return new Primitive(Objects.requireNonNullElse(CSpelling.inZig(name), name));
  }

  static ZigType ofTypedef(String name, ZigType meaning) {
    Standard standard = TYPEDEFS.get(name);
    return standard != null
            && meaning instanceof Primitive(String builtIn)
            && builtIn.matches(standard.builtIns())
        ? new Primitive(standard.inZig())
        : meaning;
  }
}
