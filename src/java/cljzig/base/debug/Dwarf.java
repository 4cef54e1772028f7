package cljzig.base.debug;

import java.util.ArrayList;
import java.util.List;

/** The DWARF sections of one library. */
final class Dwarf {
  /** The versions that LLVM and Zig's own back end write. */
  static final int OF_LLVM = 4;

  static final int OF_ZIG = 5;

  private final byte[] info;
  private final byte[] abbreviations;
  private final byte[] lines;
  private final byte[] ranges;
  private final byte[] strings;
  private final byte[] paths;

  Dwarf(Sections file) throws UnreadableException {
    info = file.named(".debug_info");
    abbreviations = file.named(".debug_abbrev");
    lines = file.named(".debug_line");
    ranges = file.named(".debug_ranges");
    strings = file.named(".debug_str");
    paths = file.named(".debug_line_str");
  }

  /** The compilation units, without any that linked C code may bring in another dialect. */
  List<Unit> units() throws UnreadableException {
    List<Unit> units = new ArrayList<>();
    Cursor section = Cursor.at(info, 0);
    while (section.hasMore()) {
      Cursor unit = section.take(section.u32());
      try {
        units.add(readUnit(unit));
      } catch (UnreadableException _) {
        // The others may still be read.
      }
    }
    return units;
  }

  private Unit readUnit(Cursor unit) throws UnreadableException {
    int version = version(unit);
    // The two bytes are unit_type and address_size, which is 8 in a 64-bit file.
    long table = version == OF_LLVM ? unit.u32() : unit.skip(2).u32();
    unit.skip(version == OF_LLVM ? 1 : 0);
    return new Unit(this, version, new Abbreviations(Cursor.at(abbreviations, table)), unit);
  }

  static int version(Cursor header) throws UnreadableException {
    int version = header.u16();
    if (version != OF_LLVM && version != OF_ZIG) {
      throw new UnreadableException("Unknown version");
    }
    return version;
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

  String pathAt(long offset) throws UnreadableException {
    return Cursor.at(paths, offset).string();
  }
}
