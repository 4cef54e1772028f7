package cljzig.base.debug;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;

/** The DWARF sections of one library. Zig writes version 4, and today's C compilers 5. */
final class Dwarf {
  /** Each is named as in the file, after {@code .debug_}. */
  enum Section {
    INFO,
    ABBREV,
    LINE,
    STR,
    RANGES,
    LINE_STR,
    STR_OFFSETS,
    ADDR,
    RNGLISTS
  }

  private final Map<Section, byte[]> sections = new EnumMap<>(Section.class);

  Dwarf(Sections file) throws UnreadableException {
    for (Section section : Section.values()) {
      sections.put(section, file.named(".debug_" + section.name().toLowerCase(Locale.ROOT)));
    }
  }

  /** The compilation units, without any that linked C code may bring in another dialect. */
  List<Unit> units() throws UnreadableException {
    List<Unit> units = new ArrayList<>();
    Cursor section = at(Section.INFO, 0);
    while (section.hasMore()) {
      Cursor unit = section.take(Integer.BYTES + section.copy().u32());
      try {
        units.add(new Unit(this, unit));
      } catch (UnreadableException _) {
        // The others may still be read.
      }
    }
    return units;
  }

  /** Reads the version at the start of a header. */
  static boolean isVersion5(Cursor header) throws UnreadableException {
    int version = header.u16();
    if (version != 4 && version != 5) {
      throw new UnreadableException("Unknown version");
    }
    return version == 5;
  }

  Cursor at(Section section, long offset) throws UnreadableException {
    return Cursor.at(Objects.requireNonNull(sections.get(section)), offset);
  }
}
