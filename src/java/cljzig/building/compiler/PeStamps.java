package cljzig.building.compiler;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Clears what ties a DLL to its debug file: the time stamp and the debug directory. Both derive
 * from the folder of the build, and a bake must give the same bytes in any folder.
 */
final class PeStamps {
  private static final int HEADER_POINTER = 0x3c;

  // From the start of the PE header.
  private static final int SECTION_COUNT = 6;
  private static final int TIME_STAMP = 8;
  private static final int OPTIONAL_SIZE = 20;
  private static final int OPTIONAL = 24;
  private static final int DEBUG_DIRECTORY = OPTIONAL + 160;

  private static final int SECTION_SIZE = 40;
  private static final int SECTION_ADDRESS = 12;
  private static final int SECTION_OFFSET = 20;

  private static final int ENTRY_SIZE = 28;
  private static final int ENTRY_DATA_SIZE = 16;
  private static final int ENTRY_DATA_OFFSET = 24;

  private PeStamps() {}

  /** Changes a 64-bit DLL, which the linker has just written, in place. */
  static void clear(byte[] dll) {
    ByteBuffer file = ByteBuffer.wrap(dll).order(ByteOrder.LITTLE_ENDIAN);
    int header = file.getInt(HEADER_POINTER);
    int start = offsetOf(file, header, file.getInt(header + DEBUG_DIRECTORY));
    int size = file.getInt(header + DEBUG_DIRECTORY + Integer.BYTES);
    for (int entry = start; entry < start + size; entry += ENTRY_SIZE) {
      zero(dll, file.getInt(entry + ENTRY_DATA_OFFSET), file.getInt(entry + ENTRY_DATA_SIZE));
      zero(dll, entry, ENTRY_SIZE);
    }
    zero(dll, header + DEBUG_DIRECTORY, Long.BYTES);
    zero(dll, header + TIME_STAMP, Integer.BYTES);
  }

  /** Sections are in the order of their addresses. */
  private static int offsetOf(ByteBuffer file, int header, int address) {
    int section = header + OPTIONAL + file.getShort(header + OPTIONAL_SIZE);
    int offset = 0;
    for (int i = 0; i < file.getShort(header + SECTION_COUNT); i++, section += SECTION_SIZE) {
      int within = address - file.getInt(section + SECTION_ADDRESS);
      if (within >= 0) {
        offset = file.getInt(section + SECTION_OFFSET) + within;
      }
    }
    return offset;
  }

  private static void zero(byte[] bytes, int start, int count) {
    Arrays.fill(bytes, start, start + count, (byte) 0);
  }
}
