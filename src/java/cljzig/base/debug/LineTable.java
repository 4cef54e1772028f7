package cljzig.base.debug;

import java.util.List;
import java.util.Optional;

/** The line that each of a unit's instructions came from. */
final class LineTable {
  private final FileTable files;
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
    return position(
        call.get(Entry.AT_CALL_FILE), call.get(Entry.AT_CALL_LINE), call.get(Entry.AT_CALL_COLUMN));
  }

  private SourceLine position(long file, long line, long column) throws UnreadableException {
    return new SourceLine("", files.path(file), (int) line, (int) column);
  }

  private void add(List<LineProgram.Row> sequence) throws UnreadableException {
    for (int i = 0; i + 1 < sequence.size(); i++) {
      LineProgram.Row row = sequence.get(i);
      var range = new Range(row.address(), sequence.get(i + 1).address());
      lines.put(range, position(row.file(), row.line(), row.column()));
    }
  }
}
