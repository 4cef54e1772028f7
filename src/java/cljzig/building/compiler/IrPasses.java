package cljzig.building.compiler;

import cljzig.building.ir.ExactShifts;
import cljzig.building.ir.SignedRemainders;
import cljzig.building.ir.StackProbes;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** What every build changes in Zig's IR. A pass with nothing to change costs no second step. */
final class IrPasses {
  private IrPasses() {}

  static String apply(String ir) {
    return StackProbes.add(ExactShifts.check(SignedRemainders.define(ir)));
  }

  /** Only a guess, which spares compiling the IR as it is first. */
  static boolean probablyApply(Recipe recipe) {
    return mentions(recipe, List.of("@mod(", "@rem(", "@shrExact("));
  }

  /** Zig leaves sections out of the text, so such a program cannot be built from that. */
  static boolean wouldLoseSections(Recipe recipe) {
    return mentions(recipe, List.of("linksection"));
  }

  private static boolean mentions(Recipe recipe, List<String> words) {
    for (var file : recipe.files().entrySet()) {
      if (file.getKey().endsWith(".zig")
          && words.stream()
              .anyMatch(new String(file.getValue(), StandardCharsets.ISO_8859_1)::contains)) {
        return true;
      }
    }
    return false;
  }
}
