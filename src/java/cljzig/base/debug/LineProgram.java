package cljzig.base.debug;

import java.util.ArrayList;
import java.util.List;

/** The state machine that expands a line table's opcodes into rows (DWARF 4, section 6.2). */
final class LineProgram {
  /** The position of the code from {@code address} up to that of the next row. */
  record Row(long address, long file, long line, long column) {}

  private static final int EXTENDED = 0;
  private static final int COPY = 1;
  private static final int ADVANCE_PC = 2;
  private static final int ADVANCE_LINE = 3;
  private static final int SET_FILE = 4;
  private static final int SET_COLUMN = 5;
  private static final int CONST_ADD_PC = 8;
  private static final int FIXED_ADVANCE_PC = 9;
  private static final int LAST_OPCODE = 255;

  private static final int EXTENDED_END_SEQUENCE = 1;
  private static final int EXTENDED_SET_ADDRESS = 2;

  private final long instructionSize;
  private final int lineBase;
  private final int lineRange;
  private final int firstSpecialOpcode;
  private final byte[] operandCounts;

  private final List<List<Row>> sequences = new ArrayList<>();
  private final List<Row> rows = new ArrayList<>();
  private long address;
  private long file = 1;
  private long line = 1;
  private long column;

  /** Reads the machine's parameters, which leaves {@code header} at the list of directories. */
  LineProgram(Cursor header) throws UnreadableException {
    instructionSize = header.u8();
    header.skip(2); // maximum_operations_per_instruction, default_is_stmt
    lineBase = (byte) header.u8();
    lineRange = header.u8();
    firstSpecialOpcode = header.u8();
    operandCounts = header.take(firstSpecialOpcode - 1L).remaining();
    if (lineRange == 0) {
      throw new UnreadableException("The line range is zero");
    }
  }

  /** The rows of each stretch of contiguous code. The last row of each only marks its end. */
  List<List<Row>> run(Cursor code) throws UnreadableException {
    while (code.hasMore()) {
      int opcode = code.u8();
      if (opcode >= firstSpecialOpcode) {
        special(opcode);
      } else {
        standard(opcode, code);
      }
    }
    return sequences;
  }

  private void special(int opcode) {
    address += addressAdvance(opcode);
    line += lineBase + (opcode - firstSpecialOpcode) % lineRange;
    addRow();
  }

  private void standard(int opcode, Cursor code) throws UnreadableException {
    switch (opcode) {
      case EXTENDED -> extended(code.take(code.uleb128()));
      case COPY -> addRow();
      case ADVANCE_PC -> address += instructionSize * code.uleb128();
      case ADVANCE_LINE -> line += code.sleb128();
      case SET_FILE -> file = code.uleb128();
      case SET_COLUMN -> column = code.uleb128();
      case CONST_ADD_PC -> address += addressAdvance(LAST_OPCODE);
      case FIXED_ADVANCE_PC -> address += code.u16();
      default -> {
        for (int i = 0; i < operandCounts[opcode - 1]; i++) {
          code.uleb128();
        }
      }
    }
  }

  private void extended(Cursor instruction) throws UnreadableException {
    // Zig pads with instructions that are empty, or of an unknown kind.
    switch (instruction.hasMore() ? instruction.u8() : 0) {
      case EXTENDED_END_SEQUENCE -> endSequence();
      case EXTENDED_SET_ADDRESS -> address = instruction.u64();
      default -> {}
    }
  }

  private long addressAdvance(int specialOpcode) {
    return instructionSize * ((specialOpcode - firstSpecialOpcode) / lineRange);
  }

  private void addRow() {
    rows.add(new Row(address, file, line, column));
  }

  private void endSequence() {
    addRow();
    sequences.add(List.copyOf(rows));
    rows.clear();
    address = 0;
    file = 1;
    line = 1;
    column = 0;
  }
}
