package cljzig.defining.bake;

import cljzig.building.baked.LibraryFile;
import cljzig.building.baked.Variant;
import cljzig.defining.bake.X86Instructions.Instruction;
import java.util.BitSet;

/**
 * Tells from a variant's machine code whether it would be faster than the level below. Its bytes
 * always differ, as the compiler encodes even a copy in another way. What pays is to compute in
 * wider registers, or to do in one instruction what took a function.
 */
final class VariantGain {
  /** Loads, stores, broadcasts and shuffles, which the copy of any struct may use. */
  private static final BitSet MOVES =
      opcodes(
          "10-17 28-29 2b 60-62 68-6a 6c-70 76-77 7e-7f c6 d6 e7",
          "0c-0d 16 18-1b 20-25 30-36 58-5b 64-66 75-7f",
          "00-06 0c-0f 18-1b 23 25 38-3b 43 46");

  /**
   * Those that pay at any width: POPCNT; PSHUFB, SSE4's arithmetic, FMA and AES; rounding and
   * PCLMUL; and the conversions of an f16.
   */
  private static final BitSet NEW_IN_V3 =
      opcodes("b8", "00 04 13 28 2b 37-40 45-47 96-bf db-df", "08-0b 1d 44");

  private VariantGain() {}

  static boolean isIn(byte[] library, Variant variant) {
    return LibraryFile.of(library).code().stream()
        .flatMap(code -> X86Instructions.in(code).stream())
        .anyMatch(instruction -> pays(instruction, variant));
  }

  private static boolean pays(Instruction instruction, Variant variant) {
    int opcode = instruction.map() << 8 | instruction.opcode();
    return switch (variant) {
      case V3 -> NEW_IN_V3.get(opcode) || (instruction.vectorBits() > 128 && !MOVES.get(opcode));
      case V4 -> instruction.vectorBits() > 256 && !MOVES.get(opcode);
    };
  }

  /** From the hexadecimal ranges in maps 1, 2 and 3. */
  private static BitSet opcodes(String... maps) {
    BitSet set = new BitSet();
    for (int map = 1; map <= maps.length; map++) {
      for (String range : maps[map - 1].split(" ", -1)) {
        int first = Integer.parseInt(range.substring(0, 2), 16);
        int last = Integer.parseInt(range.substring(range.length() - 2), 16);
        set.set(map << 8 | first, (map << 8 | last) + 1);
      }
    }
    return set;
  }
}
