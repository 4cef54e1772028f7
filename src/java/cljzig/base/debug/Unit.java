package cljzig.base.debug;

import cljzig.base.debug.Dwarf.Section;
import java.util.ArrayList;
import java.util.List;

/** A compilation unit. Only its first entry, which says where its code is, is read up front. */
final class Unit {
  /** From an inlined call to its function, and from that to its declaration. */
  private static final int MOST_REFERENCES = 3;

  private final Dwarf dwarf;
  private final Cursor start;
  private final boolean version5;
  private final Abbreviations abbreviations;
  private final Entry root;
  private final Cursor descendants;

  Unit(Dwarf dwarf, Cursor unit) throws UnreadableException {
    this.dwarf = dwarf;
    start = unit.copy();
    version5 = Dwarf.isVersion5(unit.skip(Integer.BYTES));
    // The bytes that are skipped are unit_type and address_size, which is 8 in a 64-bit file.
    long table = version5 ? unit.skip(2).u32() : unit.u32();
    abbreviations = new Abbreviations(dwarf.at(Section.ABBREV, table));
    root = abbreviations.readEntry(unit.skip(version5 ? 0 : 1));
    descendants = unit;
  }

  List<Range> code() throws UnreadableException {
    return codeOf(root);
  }

  List<Range> codeOf(Entry entry) throws UnreadableException {
    if (entry.has(Entry.AT_RANGES)) {
      Value list = entry.value(Entry.AT_RANGES);
      List<Range> ranges = version5 ? rangesOfVersion5(list) : rangesOfVersion4(list);
      ranges.removeIf(range -> range.start() == Range.DISCARDED);
      return ranges;
    }
    long low = lowAddress(entry);
    long length = entry.get(Entry.AT_HIGH_PC);
    return low == Range.DISCARDED ? List.of() : List.of(Range.ofLength(low, length));
  }

  LineTable lineTable() throws UnreadableException {
    return new LineTable(this, dwarf.at(Section.LINE, root.get(Entry.AT_STMT_LIST)));
  }

  String directory() throws UnreadableException {
    return text(root.value(Entry.AT_COMP_DIR));
  }

  /** The functions and inlined calls at any depth, each before those that it contains. */
  List<Entry> functions() throws UnreadableException {
    List<Entry> found = new ArrayList<>();
    Cursor in = descendants.copy();
    while (in.hasMore()) {
      Entry entry = abbreviations.readEntry(in);
      if (entry.tag() == Entry.TAG_SUBPROGRAM || entry.tag() == Entry.TAG_INLINED_SUBROUTINE) {
        found.add(entry);
      }
    }
    return found;
  }

  /** Empty if only another unit has it. */
  String nameOf(Entry function) throws UnreadableException {
    Entry entry = function;
    for (int i = 0; i < MOST_REFERENCES && !entry.has(Entry.AT_NAME); i++) {
      boolean inlined = entry.has(Entry.AT_ABSTRACT_ORIGIN);
      Value other = entry.value(inlined ? Entry.AT_ABSTRACT_ORIGIN : Entry.AT_SPECIFICATION);
      if (other.kind() == Value.Kind.REFERENCE) {
        entry = abbreviations.readEntry(start.copy().skip(other.number()));
      }
    }
    return text(entry.value(Entry.AT_NAME));
  }

  String text(Value value) throws UnreadableException {
    return switch (value.kind()) {
      case STRING -> dwarf.at(Section.STR, value.number()).string();
      case PATH -> dwarf.at(Section.LINE_STR, value.number()).string();
      case INDEX -> {
        long slot = root.get(Entry.AT_STR_OFFSETS_BASE) + value.number() * Integer.BYTES;
        yield dwarf.at(Section.STR, dwarf.at(Section.STR_OFFSETS, slot).u32()).string();
      }
      case TEXT, PLAIN, REFERENCE -> value.text();
    };
  }

  private long lowAddress(Entry entry) throws UnreadableException {
    Value low = entry.value(Entry.AT_LOW_PC);
    return low.kind() == Value.Kind.INDEX ? addressAt(low.number()) : low.number();
  }

  private long addressAt(long index) throws UnreadableException {
    return dwarf.at(Section.ADDR, root.get(Entry.AT_ADDR_BASE) + index * Long.BYTES).u64();
  }

  private List<Range> rangesOfVersion4(Value list) throws UnreadableException {
    Cursor in = dwarf.at(Section.RANGES, list.number());
    long base = lowAddress(root);
    List<Range> ranges = new ArrayList<>();
    for (long from = in.u64(), to = in.u64(); (from | to) != 0; from = in.u64(), to = in.u64()) {
      if (from == -1) {
        base = to;
      } else {
        ranges.add(new Range(base + from, base + to));
      }
    }
    return ranges;
  }

  /** DWARF 5, section 2.17.3. */
  private List<Range> rangesOfVersion5(Value list) throws UnreadableException {
    long offset = list.number();
    if (list.kind() == Value.Kind.INDEX) {
      long table = root.get(Entry.AT_RNGLISTS_BASE);
      offset = table + dwarf.at(Section.RNGLISTS, table + offset * Integer.BYTES).u32();
    }
    Cursor in = dwarf.at(Section.RNGLISTS, offset);
    long base = lowAddress(root);
    List<Range> ranges = new ArrayList<>();
    for (int kind = in.u8(); kind != 0; kind = in.u8()) {
      switch (kind) {
        case 1 -> base = addressAt(in.uleb128());
        case 2 -> ranges.add(new Range(addressAt(in.uleb128()), addressAt(in.uleb128())));
        case 3 -> ranges.add(Range.ofLength(addressAt(in.uleb128()), in.uleb128()));
        case 4 -> ranges.add(new Range(base + in.uleb128(), base + in.uleb128()));
        case 5 -> base = in.u64();
        case 6 -> ranges.add(new Range(in.u64(), in.u64()));
        case 7 -> ranges.add(Range.ofLength(in.u64(), in.uleb128()));
        default -> throw new UnreadableException("Unknown kind of range");
      }
    }
    return ranges;
  }
}
