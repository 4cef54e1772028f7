package cljzig.building.compiler;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** Mends an ELF library from Zig's own linker, where it would behave unlike one from LLD. */
final class ElfFixups {
  /** What {@code tracker.zig} and {@code threads.zig} stand in for. */
  private static final Set<String> HIDDEN =
      Set.of("malloc", "calloc", "realloc", "free", "posix_memalign", "pthread_create");

  // Where the fields are: e_* in the file header, p_* in a program header, sh_* in a section
  // header, st_* in a symbol.
  private static final int E_PHOFF = 32;
  private static final int E_SHOFF = 40;
  private static final int E_SHNUM = 60;
  private static final int E_SHSTRNDX = 62;
  private static final int P_OFFSET = 8;
  private static final int SH_ADDR = 16;
  private static final int SH_OFFSET = 24;
  private static final int SH_SIZE = 32;
  private static final int ST_INFO = 4;
  private static final int ST_SHNDX = 6;

  private static final int SECTION_BYTES = 64;
  private static final int SYMBOL_BYTES = 24;
  private static final byte LOCAL_FUNCTION = 2;
  private static final int PT_PHDR = 6;
  private static final int PT_GNU_RELRO = 0x6474e552;

  private record Section(int address, int offset, int size) {}

  private final ByteBuffer file;
  private final Map<String, Section> sections = new HashMap<>();

  private ElfFixups(byte[] library) {
    file = ByteBuffer.wrap(library).order(LITTLE_ENDIAN);
    int headers = file.getInt(E_SHOFF);
    int names = file.getInt(headers + file.getShort(E_SHSTRNDX) * SECTION_BYTES + SH_OFFSET);
    for (int i = 0; i < file.getShort(E_SHNUM); i++) {
      int at = headers + i * SECTION_BYTES;
      sections.put(
          nameAt(names + file.getInt(at)),
          new Section(
              file.getInt(at + SH_ADDR), file.getInt(at + SH_OFFSET), file.getInt(at + SH_SIZE)));
    }
  }

  static void mend(byte[] library, Recipe recipe) {
    ElfFixups output = new ElfFixups(library);
    output.hideSymbols();
    // A library that uses C of ours writes to its table of addresses as it loads.
    output.protectConstantsUpTo(recipe.linkFlags().contains("norelro") ? ".got" : ".bss");
  }

  /** It exports them, so the loader would bind the library's calls to libc's functions instead. */
  private void hideSymbols() {
    Section symbols = sections.get(".dynsym");
    Section names = sections.get(".dynstr");
    if (symbols == null || names == null) {
      return;
    }
    for (int at = symbols.offset(); at < symbols.offset() + symbols.size(); at += SYMBOL_BYTES) {
      boolean defined = file.getShort(at + ST_SHNDX) != 0;
      if (defined && HIDDEN.contains(nameAt(names.offset() + file.getInt(at)))) {
        file.put(at + ST_INFO, LOCAL_FUNCTION);
      }
    }
  }

  /**
   * It leaves them writable. {@code runtime.zig} has them start and end at a page's edge, and the
   * header that tells the loader takes the place of one that only a program needs.
   */
  private void protectConstantsUpTo(String next) {
    Section constants = sections.get(".data.rel.ro");
    Section end = sections.get(next);
    int header = file.getInt(E_PHOFF);
    if (constants == null || end == null || file.getInt(header) != PT_PHDR) {
      return;
    }
    long size = (long) end.address() - constants.address();
    file.putInt(header, PT_GNU_RELRO).position(header + P_OFFSET);
    file.putLong(constants.offset()).putLong(constants.address()).putLong(constants.address());
    file.putLong(size).putLong(size);
  }

  private String nameAt(int start) {
    int end = start;
    while (file.get(end) != 0) {
      end++;
    }
    return new String(file.array(), start, end - start, ISO_8859_1);
  }
}
