package cljzig.base.debug;

import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** The line that each of a unit's instructions came from. */
final class LineTable {
  private final FileTable files;
  private final NavigableMap<Long, List<LineProgram.Row>> sequences = new TreeMap<>();
  private final AddressMap<SourceLine> lines = new AddressMap<>();

  LineTable(Unit unit, Cursor section) throws UnreadableException {
    Cursor table = section.take(section.u32());
    boolean version5 = Dwarf.isVersion5(table);
    table.skip(version5 ? 2 : 0); // address_size, segment_selector_size
    Cursor header = table.take(table.u32());
    var program = new LineProgram(header);
    files =
        version5
            ? FileTable.ofVersion5(header, unit)
            : FileTable.ofVersion4(header, unit.directory());
    for (List<LineProgram.Row> sequence : program.run(table)) {
      if (sequence.getFirst().address() != Range.DISCARDED) {
        add(sequence);
      }
    }
  }

  Optional<SourceLine> at(long address) {
    return lines.get(address);
  }

  /** Where an inlined call is written. */
  SourceLine siteOf(Entry call) throws UnreadableException {
    long line = call.get(Entry.AT_CALL_LINE);
    long file =
        call.has(Entry.AT_CALL_FILE)
            ? call.get(Entry.AT_CALL_FILE)
            : fileOfLatest(line, call.get(Entry.AT_LOW_PC));
    return file < 0
        ? new SourceLine("", "", 0, 0)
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
    return new SourceLine("", files.path(file), (int) line, (int) column);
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
