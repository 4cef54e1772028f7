package cljzig.compiler;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;
import java.util.Set;

/**
 * Mends an ELF library from Zig's own linker, which exports hidden symbols like any other. The
 * loader would then bind the library's calls to libc's functions, and pass over the runtime's.
 */
final class HiddenSymbols {
  /** What {@code tracker.zig} and {@code threads.zig} stand in for. */
  private static final Set<String> NAMES =
      Set.of("malloc", "calloc", "realloc", "free", "posix_memalign", "pthread_create");

  // Where the fields are: e_* in the file header, sh_* in a section header, st_* in a symbol.
  private static final int E_SHOFF = 40;
  private static final int E_SHNUM = 60;
  private static final int SH_TYPE = 4;
  private static final int SH_OFFSET = 24;
  private static final int SH_SIZE = 32;
  private static final int SH_LINK = 40;
  private static final int ST_INFO = 4;
  private static final int ST_SHNDX = 6;

  private static final int SECTION_BYTES = 64;
  private static final int SYMBOL_BYTES = 24;
  private static final int SHT_DYNSYM = 11;
  private static final byte LOCAL_FUNCTION = 2;

  private HiddenSymbols() {}

  static void hide(byte[] library) {
    ByteBuffer file = ByteBuffer.wrap(library).order(LITTLE_ENDIAN);
    int headers = file.getInt(E_SHOFF);
    for (int i = 0; i < file.getShort(E_SHNUM); i++) {
      int header = headers + i * SECTION_BYTES;
      if (file.getInt(header + SH_TYPE) != SHT_DYNSYM) {
        continue;
      }
      int names = file.getInt(headers + file.getInt(header + SH_LINK) * SECTION_BYTES + SH_OFFSET);
      int start = file.getInt(header + SH_OFFSET);
      for (int at = start; at < start + file.getInt(header + SH_SIZE); at += SYMBOL_BYTES) {
        boolean defined = file.getShort(at + ST_SHNDX) != 0;
        if (defined && NAMES.contains(nameAt(library, names + file.getInt(at)))) {
          library[at + ST_INFO] = LOCAL_FUNCTION;
        }
      }
    }
  }

  private static String nameAt(byte[] library, int start) {
    int end = start;
    while (library[end] != 0) {
      end++;
    }
    return new String(library, start, end - start, ISO_8859_1);
  }
}
