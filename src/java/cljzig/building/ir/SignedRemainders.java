package cljzig.building.ir;

import java.util.List;
import java.util.regex.Pattern;

/**
 * Gives {@code @mod} and {@code @rem} of the smallest integer by -1 their value, zero. Zig has no
 * check for that case, LLVM's {@code srem} leaves it undefined, and x86 traps. A divisor of 1 has
 * the same remainders as -1, and so takes its place.
 */
public final class SignedRemainders {
  private static final String INSTRUCTION = " = srem ";
  private static final Pattern MAY_BE_MINUS_ONE = Pattern.compile("%|-1\\b");

  private SignedRemainders() {}

  public static String define(String ir) {
    StringBuilder out = new StringBuilder();
    int done = 0;
    for (int at = ir.indexOf(INSTRUCTION); at >= 0; at = ir.indexOf(INSTRUCTION, at + 1)) {
      int start = ir.lastIndexOf('\n', at) + 1;
      if (!ir.startsWith("  %", start) || ir.indexOf(' ', start + 2) != at) {
        continue;
      }
      String line = ir.substring(start, ir.indexOf('\n', at));
      // %result = srem type dividend, divisor
      List<IrText.Term> terms = IrText.terms(line);
      IrText.Term divisor = terms.get(IrText.firstAfterComma(line, terms));
      if (MAY_BE_MINUS_ONE.matcher(divisor.in(line)).find()) {
        String safe = "%divisor." + at;
        out.append(ir, done, start).append(choice(safe, terms.get(3).in(line), divisor.in(line)));
        out.append(line, 0, divisor.start()).append(safe);
        done = start + divisor.end();
      }
    }
    return done == 0 ? ir : out.append(ir, done, ir.length()).toString();
  }

  private static String choice(String result, String type, String divisor) {
    boolean vector = type.startsWith("<");
    String integer = type.replaceAll("<\\d+ x |>", "");
    String minusOne = vector ? "splat (" + integer + " -1)" : "-1";
    String one = vector ? "splat (" + integer + " 1)" : "1";
    return """
      %1$s.traps = icmp eq %2$s %3$s, %4$s
      %1$s = select %6$s %1$s.traps, %2$s %5$s, %2$s %3$s
    """
        .formatted(result, type, divisor, minusOne, one, type.replace(integer, "i1"));
  }
}
