package cljzig.model.type;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The names that C and Zig have for the same numbers. */
public final class CSpelling {
  /** Those that Clang's debug information has, by what it calls them. */
  private static final Map<String, String> BUILT_IN =
      Map.ofEntries(
          Map.entry("_Bool", "bool"),
          Map.entry("char", "char"),
          Map.entry("signed char", "i8"),
          Map.entry("unsigned char", "u8"),
          Map.entry("short", "c_short"),
          Map.entry("unsigned short", "c_ushort"),
          Map.entry("int", "c_int"),
          Map.entry("unsigned int", "c_uint"),
          Map.entry("long", "c_long"),
          Map.entry("unsigned long", "c_ulong"),
          Map.entry("long long", "c_longlong"),
          Map.entry("unsigned long long", "c_ulonglong"),
          Map.entry("__int128", "i128"),
          Map.entry("unsigned __int128", "u128"),
          Map.entry("_Float16", "f16"),
          Map.entry("float", "f32"),
          Map.entry("double", "f64"),
          Map.entry("long double", "c_longdouble"),
          Map.entry("__float128", "f128"));

  private CSpelling() {}

  public static @Nullable String inZig(String builtIn) {
    return BUILT_IN.get(builtIn);
  }

  /** Null for an integer of a width that C does not have. It needs no header. */
  public static @Nullable String inC(String primitive) {
    for (Map.Entry<String, String> both : BUILT_IN.entrySet()) {
      if (both.getValue().equals(primitive)) {
        return both.getKey();
      }
    }
    return switch (primitive) {
      case "void" -> "void";
      case "c_char" -> "char";
      case "usize" -> "__SIZE_TYPE__";
      case "isize" -> "__PTRDIFF_TYPE__";
      case "i16", "i32", "i64" -> "__INT" + primitive.substring(1) + "_TYPE__";
      case "u16", "u32", "u64" -> "__UINT" + primitive.substring(1) + "_TYPE__";
      default -> null;
    };
  }
}
