package cljzig.importing.reflect;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What it takes to call into C headers, beyond the types in their {@link Description}.
 *
 * @param names the headers, as they are included
 * @param preamble C text that declares all of it, and changes with any file that it reads
 * @param functions by name
 * @param records the structs and unions
 * @param files the digest of each file that the compiler read, by its path
 * @param foreign the headers that these include and that are not a part of them
 * @param longBits the width of {@code long} on the target
 */
public record Header(
    List<String> names,
    String preamble,
    Map<String, Callee> functions,
    Map<ZigType.Named, Aggregate> records,
    Map<String, String> files,
    List<String> foreign,
    int longBits) {

  /** Why a function that the headers declare cannot be called. */
  public static final String UNDEFINED = "is in none of the linked libraries and C sources";

  /** Starts the name of each struct and union, as it does in Zig's own translation. */
  public static final String RECORD_PREFIX = "cimport.";

  /** The length of an array parameter that does not state one. */
  public static final long ANY_LENGTH = 0;

  /**
   * A function, or a macro with parameters.
   *
   * @param expression what stands before the arguments in a call
   * @param symbol null unless the call is a plain one of a symbol in a library
   * @param variadic whether the caller decides what the further arguments are
   * @param stateful whether it uses a variable that the headers define
   * @param arrays by position, the length of each parameter that is declared as an array
   */
  public record Callee(
      String expression,
      @Nullable String symbol,
      boolean variadic,
      boolean stateful,
      Map<Integer, Long> arrays) {
    public Callee linkedBy(@Nullable String symbol, boolean stateful) {
      return new Callee(expression, symbol, variadic, stateful, arrays);
    }
  }

  /**
   * A struct or a union.
   *
   * @param spelling its name in C, if it has one
   * @param path the declaration and then the fields that lead to it in Zig's translation
   * @param anonymous for each member, the numbers of the anonymous records that it lies in
   */
  public record Aggregate(
      @Nullable String spelling, List<String> path, List<List<Long>> anonymous) {}
}
