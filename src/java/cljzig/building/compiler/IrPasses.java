package cljzig.building.compiler;

import cljzig.building.ir.ExactShifts;
import cljzig.building.ir.SignedRemainders;
import cljzig.building.ir.StackProbes;
import cljzig.model.syntax.Tokens;
import java.nio.charset.StandardCharsets;
import java.util.stream.Stream;

/** What every build changes in Zig's IR. A pass with nothing to change costs no second step. */
final class IrPasses {
  private IrPasses() {}

  static String apply(String ir) {
    return StackProbes.add(ExactShifts.check(SignedRemainders.define(ir)));
  }

  /** Only a guess, which spares compiling the IR as it is first. */
  static boolean probablyApply(Recipe recipe) {
    return zigTexts(recipe)
        .anyMatch(text -> Stream.of("@mod(", "@rem(", "@shrExact(").anyMatch(text::contains));
  }

  /** Zig leaves sections out of the text, so such a program cannot be built from that. */
  static boolean wouldLoseSections(Recipe recipe) {
    return zigTexts(recipe)
        .filter(text -> text.contains("linksection"))
        .map(Tokens::of)
        .anyMatch(tokens -> tokens.all().stream().anyMatch(token -> token.is("linksection")));
  }

  private static Stream<String> zigTexts(Recipe recipe) {
    return recipe.files().entrySet().stream()
        .filter(file -> file.getKey().endsWith(".zig"))
        .map(file -> new String(file.getValue(), StandardCharsets.UTF_8));
  }
}
