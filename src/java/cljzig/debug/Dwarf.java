package cljzig.debug;

import java.util.ArrayList;
import java.util.List;

/** The DWARF sections of one library. */
final class Dwarf {
  static final int VERSION = 4;

  private final byte[] info;
  private final byte[] abbreviations;
  private final byte[] lines;
  private final byte[] ranges;
  private final byte[] strings;

  Dwarf(ElfSections elf) throws UnreadableException {
    info = elf.named(".debug_info");
    abbreviations = elf.named(".debug_abbrev");
    lines = elf.named(".debug_line");
    ranges = elf.named(".debug_ranges");
    strings = elf.named(".debug_str");
  }

  /** The compilation units, without those of another version, which linked C code may bring. */
  List<Unit> units() throws UnreadableException {
    List<Unit> units = new ArrayList<>();
    Cursor section = Cursor.at(info, 0);
    while (section.hasMore()) {
      Cursor unit = section.take(section.u32());
      if (unit.u16() == VERSION) {
        var table = new Abbreviations(Cursor.at(abbreviations, unit.u32()));
        unit.skip(1); // address_size: 8 in a 64-bit file
        units.add(new Unit(this, table, unit));
      }
    }
    return units;
  }

  Cursor lineProgramAt(long offset) throws UnreadableException {
    return Cursor.at(lines, offset);
  }

  Cursor rangeListAt(long offset) throws UnreadableException {
    return Cursor.at(ranges, offset);
  }

  String stringAt(long offset) throws UnreadableException {
    return Cursor.at(strings, offset).string();
  }
}
