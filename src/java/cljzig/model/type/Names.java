package cljzig.model.type;

import cljzig.base.data.Data;
import cljzig.base.data.Failure;
import clojure.lang.Symbol;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** How Clojure names are spelled in Zig and in C. */
public final class Names {
  /** Zig's keywords, and the primitive values that a declaration may not shadow. */
  private static final Set<String> RESERVED =
      Set.of(
          """
          _ addrspace align allowzero and anyframe anytype asm break callconv catch comptime const \
          continue defer else enum errdefer error export extern false fn for if inline linksection \
          noalias noinline nosuspend null opaque or orelse packed pub resume return struct suspend \
          switch test threadlocal true try undefined union unreachable var volatile while\
          """
              .split(" "));

  private static final Set<String> PRIMITIVE_TYPES =
      Set.of(
          """
          anyerror anyopaque bool c_char c_int c_long c_longdouble c_longlong c_short c_uint c_ulong \
          c_ulonglong c_ushort comptime_float comptime_int f128 f16 f32 f64 f80 isize noreturn type \
          usize void\
          """
              .split(" "));

  private Names() {}

  /** The name that Zig knows a symbol by: {@code media-type} is {@code media_type}. */
  public static String plain(Symbol symbol) {
    return symbol.getName().replace('-', '_');
  }

  /** The symbol as Zig source. */
  public static String zig(Symbol symbol) {
    return identifier(plain(symbol));
  }

  /** Any name as a Zig identifier, in {@code @"..."} where it must be. */
  public static String identifier(String name) {
    boolean bare = isIdentifier(name) && !RESERVED.contains(name) && !isPrimitiveType(name);
    return bare ? name : "@" + literal(name);
  }

  /** Of a path such as {@code Parser.Error}, the first name, which alone is at the top level. */
  public static String head(String path) {
    int dot = path.indexOf('.');
    return dot < 0 ? path : path.substring(0, dot);
  }

  public static boolean isPrimitiveType(String name) {
    return PRIMITIVE_TYPES.contains(name) || isIntegerType(name);
  }

  /** Any text as a Zig string literal. */
  public static String literal(String text) {
    StringBuilder out = new StringBuilder("\"");
    for (byte b : text.getBytes(StandardCharsets.UTF_8)) {
      if (b >= ' ' && b < 0x7f && b != '"' && b != '\\') {
        out.append((char) b);
      } else {
        out.append("\\x").append(HexFormat.of().toHexDigits(b));
      }
    }
    return out.append('"').toString();
  }

  public static boolean isIdentifier(String name) {
    for (int i = 0; i < name.length(); i++) {
      if (!isIdentifierPart(name.charAt(i))) {
        return false;
      }
    }
    return !name.isEmpty() && !isDigit(name.charAt(0));
  }

  public static boolean isIdentifierPart(char c) {
    return c == '_' || isDigit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  }

  /** The exported C name of a function. */
  public static String exported(Symbol namespace, Symbol name) {
    return "clj_zig_" + escape(namespace.toString()) + "_" + escape(name.getName());
  }

  /** Refuses two names that are one in Zig. {@code what} says what they name, in the plural. */
  public static void requireDistinct(List<Symbol> names, String what) {
    Map<String, Symbol> seen = new HashMap<>();
    for (Symbol name : names) {
      Symbol earlier = seen.put(plain(name), name);
      if (earlier != null) {
        throw Failure.of(
                "name-collision",
                "The %s %s and %s are both %s in Zig.".formatted(what, earlier, name, zig(name)))
            .with("names", Data.vector(earlier, name))
            .build();
      }
    }
  }

  private static String escape(String name) {
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < name.length(); i++) {
      char c = name.charAt(i);
      if (c != '_' && isIdentifierPart(c)) {
        out.append(c);
      } else {
        out.append('_').append(Integer.toHexString(c)).append('_');
      }
    }
    return out.toString();
  }

  static boolean isIntegerType(String name) {
    for (int i = 1; i < name.length(); i++) {
      if (!isDigit(name.charAt(i))) {
        return false;
      }
    }
    return name.length() > 1 && (name.charAt(0) == 'i' || name.charAt(0) == 'u');
  }

  private static boolean isDigit(char c) {
    return c >= '0' && c <= '9';
  }
}
