package cljzig.base.debug;

import java.util.ArrayList;
import java.util.List;

/** A compilation unit. Only its first entry, which says where its code is, is read up front. */
final class Unit {
  private final Dwarf dwarf;
  private final int version;
  private final Abbreviations abbreviations;
  private final Entry root;
  private final Cursor descendants;

  Unit(Dwarf dwarf, int version, Abbreviations abbreviations, Cursor entries)
      throws UnreadableException {
    this.dwarf = dwarf;
    this.version = version;
    this.abbreviations = abbreviations;
    root = abbreviations.readEntry(entries);
    descendants = entries;
  }

  /** The line table spares us a reader for version 5's lists of ranges. */
  List<Range> code() throws UnreadableException {
    return version == Dwarf.OF_LLVM ? codeOf(root) : lineTable().code();
  }

  List<Range> codeOf(Entry entry) throws UnreadableException {
    if (entry.has(Entry.AT_RANGES)) {
      return readRanges(dwarf.rangeListAt(entry.get(Entry.AT_RANGES)));
    }
    long start = entry.get(Entry.AT_LOW_PC);
    long length = entry.get(Entry.AT_HIGH_PC);
    return start == Range.DISCARDED ? List.of() : List.of(new Range(start, start + length));
  }

  LineTable lineTable() throws UnreadableException {
    return new LineTable(dwarf, root);
  }

  /** The entries with that tag at any depth, each before those that it contains. */
  List<Entry> entries(long tag) throws UnreadableException {
    List<Entry> found = new ArrayList<>();
    Cursor in = descendants.copy();
    while (in.hasMore()) {
      Entry entry = abbreviations.readEntry(in);
      if (entry.tag() == tag) {
        found.add(entry);
      }
    }
    return found;
  }

  /** The ranges of discarded code need no care here: the linker makes them empty. */
  private List<Range> readRanges(Cursor list) throws UnreadableException {
    long base = root.get(Entry.AT_LOW_PC);
    List<Range> ranges = new ArrayList<>();
    while (true) {
      long start = list.u64();
      long end = list.u64();
      if (start == 0 && end == 0) {
        return ranges;
      }
      ranges.add(new Range(base + start, base + end));
    }
  }
}
