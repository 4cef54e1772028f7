package cljzig.building.ir;

import java.util.regex.Pattern;

/**
 * Keeps the safety check of {@code @shrExact}. Zig marks the shift as exact and then tests whether
 * it was, so the optimiser takes the mark at its word and drops the test.
 */
public final class ExactShifts {
  /** The check's message, from {@code panic.zig}. */
  private static final String CHECKED = "c\"right shift overflowed bits";

  private static final Pattern EXACT = Pattern.compile("(?m)^(  %\\w+ = [al]shr) exact ");

  private ExactShifts() {}

  public static String check(String ir) {
    return ir.contains(CHECKED) ? EXACT.matcher(ir).replaceAll("$1 ") : ir;
  }
}
