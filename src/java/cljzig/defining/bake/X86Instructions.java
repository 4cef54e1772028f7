package cljzig.defining.bake;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Splits x86-64 machine code into instructions, far enough to know each one's opcode. */
final class X86Instructions {
  /**
   * @param map the opcode's table: 0 for one byte, 1 for {@code 0F}, 2 for {@code 0F 38} and 3 for
   *     {@code 0F 3A}
   * @param vectorBits 128, 256 or 512 if it has a VEX or EVEX prefix, and otherwise 0
   */
  record Instruction(int map, int opcode, int vectorBits) {}

  /**
   * What follows each opcode, sixteen to a line. {@code m} is a ModRM operand. {@code b}, {@code w}
   * and {@code z} are an immediate of one, two and four bytes, and a capital has both. {@code p} is
   * a prefix, and the other letters are cases of their own in {@link #skipOperands}.
   */
  private static final String ONE_BYTE =
      """
      mmmmbz..mmmmbz..\
      mmmmbz..mmmmbz..\
      mmmmbzp.mmmmbzp.\
      mmmmbzp.mmmmbzp.\
      pppppppppppppppp\
      ................\
      ...mppppzZbB....\
      bbbbbbbbbbbbbbbb\
      BZBBmmmmmmmmmmmm\
      ................\
      aaaa....bz......\
      bbbbbbbbvvvvvvvv\
      BBw...BZe.w..b..\
      mmmm....mmmmmmmm\
      bbbbbbbbzz.b....\
      p.pp..tT......mm\
      """;

  private static final String AFTER_0F =
      """
      mmmm.........m..\
      mmmmmmmmmmmmmmmm\
      mmmm....mmmmmmmm\
      ................\
      mmmmmmmmmmmmmmmm\
      mmmmmmmmmmmmmmmm\
      mmmmmmmmmmmmmmmm\
      BBBBmmm.mmmmmmmm\
      zzzzzzzzzzzzzzzz\
      mmmmmmmmmmmmmmmm\
      ...mBm.....mBmmm\
      mmmmmmmmmmBmmmmm\
      mmBmBBBm........\
      mmmmmmmmmmmmmmmm\
      mmmmmmmmmmmmmmmm\
      mmmmmmmmmmmmmmmm\
      """;

  private final ByteBuffer code;
  private int at;

  private X86Instructions(ByteBuffer code) {
    this.code = code;
  }

  static List<Instruction> in(ByteBuffer code) {
    X86Instructions reader = new X86Instructions(code);
    List<Instruction> all = new ArrayList<>();
    while (reader.at < code.limit()) {
      all.add(reader.instruction());
    }
    return all;
  }

  private Instruction instruction() {
    int operandBytes = 4;
    int first = next();
    for (; ONE_BYTE.charAt(first) == 'p'; first = next()) {
      // The operand-size prefix, and REX.W.
      operandBytes = first == 0x66 ? 2 : (first & 0xf8) == 0x48 ? 8 : operandBytes;
    }
    Instruction instruction = opcode(first);
    skipOperands(
        switch (instruction.map()) {
          case 0 -> ONE_BYTE.charAt(instruction.opcode());
          case 1 -> AFTER_0F.charAt(instruction.opcode());
          case 3 -> 'B';
          default -> 'm';
        },
        operandBytes);
    return instruction;
  }

  private Instruction opcode(int first) {
    if (first == 0x0f) {
      int second = next();
      int map = second == 0x38 ? 2 : second == 0x3a ? 3 : 1;
      return new Instruction(map, map == 1 ? second : next(), 0);
    }
    if (first == 0xc4 || first == 0xc5) {
      int map = first == 0xc5 ? 1 : next() & 0x1f;
      int bits = 128 << (next() >> 2 & 1);
      return new Instruction(map, next(), bits);
    }
    if (first == 0x62) {
      int map = next() & 7;
      at++;
      int bits = 128 << (next() >> 5 & 3);
      return new Instruction(map, next(), bits);
    }
    return new Instruction(0, first, 0);
  }

  private void skipOperands(char kind, int operandBytes) {
    boolean hasModRm = "mBZtT".indexOf(kind) >= 0;
    int modRm = hasModRm ? next() : 0xc0;
    int mode = modRm >> 6;
    int base = mode != 3 && (modRm & 7) == 4 ? next() & 7 : modRm & 7;
    at += mode == 1 ? 1 : mode == 2 || (mode == 0 && base == 5) ? 4 : 0;
    // Of the instructions that share these two opcodes, only TEST has an immediate.
    boolean isTest = (modRm >> 3 & 7) < 2;
    at +=
        switch (kind) {
          case 'b', 'B' -> 1;
          case 'w' -> 2;
          case 'e' -> 3;
          case 'z', 'Z' -> Math.min(operandBytes, 4);
          case 'v' -> operandBytes;
          case 'a' -> 8;
          case 't' -> isTest ? 1 : 0;
          case 'T' -> isTest ? Math.min(operandBytes, 4) : 0;
          default -> 0;
        };
  }

  private int next() {
    return at < code.limit() ? code.get(at++) & 0xff : 0;
  }
}
