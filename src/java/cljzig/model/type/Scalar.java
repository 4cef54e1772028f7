package cljzig.model.type;

import clojure.lang.Keyword;
import java.io.File;
import java.math.BigInteger;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A number, {@code bool}, or a type with no value. There is one object for each. */
public final class Scalar implements Type {
  private enum Kind {
    SIGNED,
    UNSIGNED,
    FLOAT,
    OTHER
  }

  private static final int WIDEST_INTEGER = 65535;
  private static final boolean WINDOWS = File.separatorChar == '\\';
  private static final Map<String, Scalar> BY_ZIG_NAME = new ConcurrentHashMap<>();

  public static final Scalar I8 = define("i8", Kind.SIGNED, 8);
  public static final Scalar I16 = define("i16", Kind.SIGNED, 16);
  public static final Scalar I32 = define("i32", Kind.SIGNED, 32);
  public static final Scalar I64 = define("i64", Kind.SIGNED, 64);
  public static final Scalar ISIZE = define("isize", Kind.SIGNED, 64);
  public static final Scalar U8 = define("u8", Kind.UNSIGNED, 8);
  public static final Scalar U16 = define("u16", Kind.UNSIGNED, 16);
  public static final Scalar U32 = define("u32", Kind.UNSIGNED, 32);
  public static final Scalar U64 = define("u64", Kind.UNSIGNED, 64);
  public static final Scalar USIZE = define("usize", Kind.UNSIGNED, 64);
  public static final Scalar F16 = define("f16", Kind.FLOAT, 16);
  public static final Scalar F32 = define("f32", Kind.FLOAT, 32);
  public static final Scalar F64 = define("f64", Kind.FLOAT, 64);
  public static final Scalar BOOL = define("bool", Kind.OTHER, 1);
  public static final Scalar VOID = define("void", Kind.OTHER, 0);
  public static final Scalar NORETURN = define("noreturn", Kind.OTHER, 0);
  public static final Scalar C_LONG = define("c_long", Kind.SIGNED, WINDOWS ? 32 : 64);
  public static final Scalar C_ULONG = define("c_ulong", Kind.UNSIGNED, C_LONG.bits);

  /** Backs an imported enum that has one member. No signature can name it. */
  public static final Scalar U0 = new Scalar("u0", Kind.UNSIGNED, 0);

  /** A header's {@code char}, where that is signed. As in C, it may be given 128 to 255 too. */
  public static final Scalar CHAR = new Scalar("char", "i8", Kind.SIGNED, 8);

  static {
    BY_ZIG_NAME.put(CHAR.name, CHAR);
    define("f80", Kind.FLOAT, 80);
    define("f128", Kind.FLOAT, 128);
    define("c_char", isCharSigned() ? Kind.SIGNED : Kind.UNSIGNED, 8);
    define("c_short", Kind.SIGNED, 16);
    define("c_ushort", Kind.UNSIGNED, 16);
    define("c_int", Kind.SIGNED, 32);
    define("c_uint", Kind.UNSIGNED, 32);
    define("c_longlong", Kind.SIGNED, 64);
    define("c_ulonglong", Kind.UNSIGNED, 64);
    // Some targets make it a double, but a contract is the same on all.
    define("c_longdouble", Kind.FLOAT, 128);
  }

  private final String name;
  private final String zigName;
  private final Kind kind;
  private final int bits;

  private Scalar(String zigName, Kind kind, int bits) {
    this(zigName, zigName, kind, bits);
  }

  private Scalar(String name, String zigName, Kind kind, int bits) {
    this.name = name;
    this.zigName = zigName;
    this.kind = kind;
    this.bits = bits;
  }

  /** The scalar whose keyword has this name, such as {@code u21} or {@code c-int}. */
  public static @Nullable Scalar named(String name) {
    return name.contains("_") ? null : ofZig(name.replace('-', '_'));
  }

  public static @Nullable Scalar ofZig(String name) {
    Scalar known = BY_ZIG_NAME.get(name);
    if (known != null || !Names.isIntegerType(name) || name.charAt(1) == '0' || name.length() > 6) {
      return known;
    }
    int bits = Integer.parseInt(name.substring(1));
    Kind kind = name.charAt(0) == 'i' ? Kind.SIGNED : Kind.UNSIGNED;
    return bits > WIDEST_INTEGER ? null : define(name, kind, bits);
  }

  public String zigName() {
    return zigName;
  }

  public Keyword keyword() {
    return Keyword.intern(name.replace('_', '-'));
  }

  /** The width on the machine that this JVM runs on. */
  public int bits() {
    return bits;
  }

  public boolean isInteger() {
    return kind == Kind.SIGNED || kind == Kind.UNSIGNED;
  }

  public boolean isSigned() {
    return kind == Kind.SIGNED;
  }

  public boolean isFloat() {
    return kind == Kind.FLOAT;
  }

  public boolean isWide() {
    return bits > 64;
  }

  /** Whether this is C's {@code long}, which has 32 bits on Windows and 64 elsewhere. */
  public boolean isLong() {
    return this == C_LONG || this == C_ULONG;
  }

  /** Whether this is an integer of a width that C does not have, such as {@code u21}. */
  public boolean isOdd() {
    return isInteger() && !isWidthOfC(bits);
  }

  static boolean isWidthOfC(int bits) {
    return bits >= 8 && bits <= 128 && Integer.bitCount(bits) == 1;
  }

  /** Whether a value of this type can cross the boundary. */
  public boolean hasCarrier() {
    return bits > 0 && !(isFloat() && isWide());
  }

  /** Whether one of the JVM's primitive arrays can hold these. */
  public boolean hasArray() {
    return bits > 0 && !isWide();
  }

  public BigInteger min() {
    return isSigned() ? BigInteger.ONE.shiftLeft(bits - 1).negate() : BigInteger.ZERO;
  }

  public BigInteger max() {
    return BigInteger.ONE
        .shiftLeft(isSigned() && this != CHAR ? bits - 1 : bits)
        .subtract(BigInteger.ONE);
  }

  public boolean holds(BigInteger value) {
    if (this == CHAR && value.signum() > 0) {
      return value.bitLength() <= bits;
    }
    return isSigned() ? value.bitLength() < bits : value.signum() >= 0 && value.bitLength() <= bits;
  }

  @Override
  public String toString() {
    return zigName;
  }

  private static Scalar define(String zigName, Kind kind, int bits) {
    Scalar fresh = new Scalar(zigName, kind, bits);
    Scalar earlier = BY_ZIG_NAME.putIfAbsent(zigName, fresh);
    return earlier == null ? fresh : earlier;
  }

  /** Only Linux on processors other than x86 has an unsigned {@code char}. */
  private static boolean isCharSigned() {
    String arch = System.getProperty("os.arch", "");
    return WINDOWS
        || System.getProperty("os.name", "").startsWith("Mac")
        || arch.equals("amd64")
        || arch.equals("x86_64");
  }
}
