package cljzig.building.external;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import cljzig.base.elf.Elf;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Mends objects and archives so that a shared library can be made of them. Code for static linking
 * often has hidden symbols, which that library would not export.
 */
final class StaticCode {
  private static final long ARCHIVE = 0x0a3e686372613c21L;
  private static final int MEMBER_HEADER = 60;

  private static final int MACH_O = 0xfeedfacf;
  private static final int LC_SYMTAB = 2;
  private static final int N_STAB = 0xe0;
  private static final int N_PEXT = 0x10;
  private static final int N_EXT = 0x01;
  private static final int N_WEAK_DEF = 0x80;

  /** The machines with which a COFF object starts: x86-64 and AArch64. */
  private static final List<Character> COFF = List.of((char) 0x8664, (char) 0xaa64);

  private static final Pattern EXCLUSION = Pattern.compile("-exclude-symbols:\\S+");

  private boolean changed;

  private StaticCode() {}

  /** Changes the bytes in place, and returns whether it did. Weak symbols stay as they are. */
  static boolean makeShareable(byte[] file) {
    StaticCode code = new StaticCode();
    try {
      code.visit(ByteBuffer.wrap(file));
      return code.changed;
    } catch (IndexOutOfBoundsException | NumberFormatException _) {
      // The linker will say what is wrong with the file.
      return false;
    }
  }

  private void visit(ByteBuffer bytes) {
    ByteBuffer file = bytes.order(ByteOrder.LITTLE_ENDIAN);
    long magic = file.limit() < Long.BYTES ? 0 : file.getLong(0);
    if (magic == ARCHIVE) {
      visitArchive(file);
    } else if ((int) magic == MACH_O) {
      visitMachO(file);
    } else if (COFF.contains((char) magic)) {
      visitCoff(file);
    } else {
      Elf.of(file).ifPresent(this::visitElf);
    }
  }

  private void visitArchive(ByteBuffer archive) {
    for (int at = Long.BYTES; at + MEMBER_HEADER <= archive.limit(); ) {
      String header = text(archive, at, MEMBER_HEADER);
      int size = Integer.parseUnsignedInt(header.substring(48, 58).strip());
      // BSD puts a long name before the member.
      int name = header.startsWith("#1/") ? Integer.parseInt(header.substring(3, 16).strip()) : 0;
      visit(archive.slice(at + MEMBER_HEADER + name, size - name));
      at += MEMBER_HEADER + size + size % 2;
    }
  }

  private void visitElf(Elf elf) {
    if (elf.isSharedLibrary()) {
      // Zig archives the shared libraries that a static one links.
      elf.makeEmptyObject();
      changed = true;
    }
    for (Elf.Symbol symbol : elf.symbols()) {
      if (symbol.isGlobal() && !symbol.hasDefaultVisibility()) {
        symbol.giveDefaultVisibility();
        changed = true;
      }
    }
  }

  private void visitMachO(ByteBuffer object) {
    int command = 32;
    for (int i = 0; i < object.getInt(16); i++, command += object.getInt(command + 4)) {
      for (int n = 0; object.getInt(command) == LC_SYMTAB && n < object.getInt(command + 12); n++) {
        int symbol = object.getInt(command + 8) + 16 * n;
        if ((object.get(symbol + 4) & (N_STAB | N_EXT)) == N_EXT
            && (object.getChar(symbol + 6) & N_WEAK_DEF) == 0) {
          clear(object, symbol + 4, N_PEXT);
        }
      }
    }
  }

  /** Here it is a directive to the linker, which spaces can replace. */
  private void visitCoff(ByteBuffer object) {
    for (int section = 20; section < 20 + 40 * object.getChar(2); section += 40) {
      if (text(object, section, 8).equals(".drectve")) {
        int start = object.getInt(section + 20);
        Matcher found = EXCLUSION.matcher(text(object, start, object.getInt(section + 16)));
        while (found.find()) {
          object.put(
              start + found.start(), " ".repeat(found.group().length()).getBytes(ISO_8859_1));
          changed = true;
        }
      }
    }
  }

  private static String text(ByteBuffer file, int at, int length) {
    return ISO_8859_1.decode(file.slice(at, length)).toString();
  }

  private void clear(ByteBuffer file, int at, int bits) {
    changed |= (file.get(at) & bits) != 0;
    file.put(at, (byte) (file.get(at) & ~bits));
  }
}
