package cljzig.base.debug;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** The line that each of a unit's instructions came from. */
final class LineTable {
  private final FileTable files;
  private final NavigableMap<Long, List<LineProgram.Row>> sequences = new TreeMap<>();
  private final AddressMap<SourceLine> lines = new AddressMap<>();

  LineTable(Dwarf dwarf, Entry unit) throws UnreadableException {
    Cursor section = dwarf.lineProgramAt(unit.get(Entry.AT_STMT_LIST));
    Cursor table = section.take(section.u32());
    boolean ofLlvm = Dwarf.version(table) == Dwarf.OF_LLVM;
    table.skip(ofLlvm ? 0 : 2); // address_size, segment_selector_size
    Cursor header = table.take(table.u32());
    var program = new LineProgram(header);
    files =
        ofLlvm
            ? FileTable.ofVersion4(header, dwarf.stringAt(unit.get(Entry.AT_COMP_DIR)))
            : FileTable.ofVersion5(header, dwarf);
    for (List<LineProgram.Row> sequence : program.run(table)) {
      if (sequence.getFirst().address() != Range.DISCARDED) {
        add(sequence);
      }
    }
  }

  Optional<SourceLine> at(long address) {
    return lines.get(address);
  }

  List<Range> code() {
    List<Range> code = new ArrayList<>();
    sequences.forEach((start, rows) -> code.add(new Range(start, rows.getLast().address())));
    return code;
  }

  /** Where an inlined call is written. */
  SourceLine siteOf(Entry call) throws UnreadableException {
    long line = call.get(Entry.AT_CALL_LINE);
    long file =
        call.has(Entry.AT_CALL_FILE)
            ? call.get(Entry.AT_CALL_FILE)
            : fileOfLatest(line, call.get(Entry.AT_LOW_PC));
    return file < 0
        ? new SourceLine("", 0, 0)
        : position(file, line, call.get(Entry.AT_CALL_COLUMN));
  }

  /** Zig's own back end names no file for a call, but has a row for it before the inlined code. */
  private long fileOfLatest(long line, long address) {
    var sequence = sequences.floorEntry(address);
    long file = -1;
    for (LineProgram.Row row :
        sequence == null ? List.<LineProgram.Row>of() : sequence.getValue()) {
      if (row.address() > address) {
        break;
      }
      file = row.line() == line ? row.file() : file;
    }
    return file;
  }

  private SourceLine position(long file, long line, long column) throws UnreadableException {
    return new SourceLine(files.path(file), (int) line, (int) column);
  }

  private void add(List<LineProgram.Row> sequence) throws UnreadableException {
    sequences.put(sequence.getFirst().address(), sequence);
    for (int i = 0; i + 1 < sequence.size(); i++) {
      LineProgram.Row row = sequence.get(i);
      var range = new Range(row.address(), sequence.get(i + 1).address());
      lines.put(range, position(row.file(), row.line(), row.column()));
    }
  }
}
