package cljzig.base.debug;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A 64-bit Mach-O file. A dylib holds no DWARF: that stays in the object file that it was linked
 * from, where each function has another address and the same name.
 */
final class MachO implements Sections {
  private static final long MAGIC = 0xfeedfacfL;
  private static final int LC_SYMTAB = 0x2;
  private static final int LC_SEGMENT_64 = 0x19;
  private static final int N_SECT = 0xe;
  private static final int N_STAB_OR_TYPE = 0xee;

  private static final int COMMAND_COUNT = 16;
  private static final int FIRST_COMMAND = 32;
  private static final int NAME_SIZE = 16;
  private static final int SECTION_SIZE = 80;

  /** Added to an object's addresses, which start at {@link Range#DISCARDED}. */
  private static final long BASE = 1L << 32;

  private final byte[] file;

  /** Each section's header from its size on. */
  private final Map<String, Cursor> sections = new HashMap<>();

  private final Map<String, Long> symbols = new HashMap<>();

  MachO(byte[] file) throws UnreadableException {
    if (!is(file)) {
      throw new UnreadableException("Not a 64-bit Mach-O file");
    }
    this.file = file;
    Cursor commands = Cursor.at(file, FIRST_COMMAND);
    for (long left = Cursor.at(file, COMMAND_COUNT).u32(); left > 0; left--) {
      long kind = commands.u32();
      Cursor command = commands.take(commands.u32() - 2 * Integer.BYTES);
      if (kind == LC_SEGMENT_64) {
        readSections(command);
      } else if (kind == LC_SYMTAB) {
        readSymbols(command);
      }
    }
  }

  static boolean is(byte[] file) throws UnreadableException {
    return Cursor.at(file, 0).u32() == MAGIC;
  }

  @Override
  public byte[] named(String name) throws UnreadableException {
    Cursor known = sections.get(name.replace(".", "__"));
    if (known == null) {
      return new byte[0];
    }
    Cursor header = known.copy();
    long size = header.u64();
    byte[] contents = Cursor.at(file, header.u32()).take(size).remaining();
    Cursor relocations = Cursor.at(file, header.skip(4).u32()).take(8 * header.u32());
    while (relocations.hasMore()) {
      // Only addresses are relocated in these sections, and each holds its value already.
      long place = relocations.u32();
      long address = Cursor.at(contents, place).u64();
      ByteBuffer.wrap(contents).order(LITTLE_ENDIAN).putLong((int) place, BASE + address);
      relocations.skip(4);
    }
    return contents;
  }

  /** For this dylib's code, what to add to get the address in the DWARF of {@code object}. */
  AddressMap<Long> shiftsTo(MachO object) {
    NavigableMap<Long, String> starts = new TreeMap<>();
    symbols.forEach((name, address) -> starts.put(address, name));
    AddressMap<Long> shifts = new AddressMap<>();
    starts.forEach(
        (start, name) -> {
          Long described = object.symbols.get(name);
          Long end = starts.higherKey(start);
          if (described != null && end != null) {
            shifts.put(new Range(start, end), BASE + described - start);
          }
        });
    return shifts;
  }

  private void readSections(Cursor segment) throws UnreadableException {
    segment.skip(64); // The rest of segment_command_64.
    while (segment.hasMore()) {
      Cursor header = segment.take(SECTION_SIZE);
      byte[] padded = Arrays.copyOf(header.take(NAME_SIZE).remaining(), NAME_SIZE + 1);
      sections.put(Cursor.at(padded, 0).string(), header.skip(NAME_SIZE + Long.BYTES));
    }
  }

  private void readSymbols(Cursor command) throws UnreadableException {
    Cursor table = Cursor.at(file, command.u32()).take(16 * command.u32());
    long names = command.u32();
    while (table.hasMore()) {
      long name = table.u32();
      int type = table.u8();
      long address = table.skip(3).u64();
      if ((type & N_STAB_OR_TYPE) == N_SECT) {
        symbols.put(Cursor.at(file, names + name).string(), address);
      }
    }
  }
}
