package cljzig.base.elf;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * A view of a 64-bit little-endian ELF file, which reads and changes its bytes in place. Any method
 * throws {@link IndexOutOfBoundsException} if the file is malformed.
 */
public final class Elf {
  /** {@code \177ELF}, then ELFCLASS64 and ELFDATA2LSB. */
  private static final long IDENTITY = 0x01_02_464c457fL;

  // Where the fields are: e_* in the file header, sh_* in a section header, st_* in a symbol.
  private static final int E_TYPE = 16;
  private static final int E_SHOFF = 40;
  private static final int E_SHENTSIZE = 58;
  private static final int E_SHNUM = 60;
  private static final int E_SHSTRNDX = 62;
  private static final int SH_TYPE = 4;
  private static final int SH_OFFSET = 24;
  private static final int SH_SIZE = 32;
  private static final int SH_LINK = 40;
  private static final int ST_INFO = 4;
  private static final int ST_OTHER = 5;
  private static final int ST_VALUE = 8;
  private static final int ST_SIZE = 16;

  private static final int SYMBOL_BYTES = 24;
  private static final short ET_REL = 1;
  private static final short ET_DYN = 3;
  private static final int SHT_SYMTAB = 2;
  private static final int STB_GLOBAL = 1;
  private static final int STT_FUNC = 2;
  private static final int STV_MASK = 3;

  /** An entry of the symbol table. */
  public static final class Symbol {
    private final ByteBuffer entry;
    private final ByteBuffer names;

    private Symbol(ByteBuffer entry, ByteBuffer names) {
      this.entry = entry;
      this.names = names;
    }

    public String name() {
      return string(names, entry.getInt(0));
    }

    public long address() {
      return entry.getLong(ST_VALUE);
    }

    public long size() {
      return entry.getLong(ST_SIZE);
    }

    public boolean isFunction() {
      return (entry.get(ST_INFO) & 0xf) == STT_FUNC;
    }

    /** Neither local nor weak. */
    public boolean isGlobal() {
      return entry.get(ST_INFO) >> 4 == STB_GLOBAL;
    }

    public boolean hasDefaultVisibility() {
      return (entry.get(ST_OTHER) & STV_MASK) == 0;
    }

    public void giveDefaultVisibility() {
      entry.put(ST_OTHER, (byte) (entry.get(ST_OTHER) & ~STV_MASK));
    }
  }

  private final ByteBuffer file;

  private Elf(ByteBuffer file) {
    this.file = file;
  }

  /** Empty if the bytes do not start as such a file does. */
  public static Optional<Elf> of(ByteBuffer bytes) {
    ByteBuffer file = slice(bytes, 0, bytes.limit());
    boolean matches = file.limit() >= Long.BYTES && (file.getLong(0) << 16 >>> 16) == IDENTITY;
    return matches ? Optional.of(new Elf(file)) : Optional.empty();
  }

  public boolean isSharedLibrary() {
    return file.getShort(E_TYPE) == ET_DYN;
  }

  /** Turns it into an object file that has no sections. */
  public void makeEmptyObject() {
    file.putShort(E_TYPE, ET_REL).putLong(E_SHOFF, 0);
    file.putShort(E_SHNUM, (short) 0).putShort(E_SHSTRNDX, (short) 0);
  }

  /** The contents of the section of that name. */
  public Optional<ByteBuffer> section(String name) {
    for (int index = 0; index < file.getChar(E_SHNUM); index++) {
      if (string(contents(file.getChar(E_SHSTRNDX)), header(index).getInt(0)).equals(name)) {
        return Optional.of(contents(index));
      }
    }
    return Optional.empty();
  }

  /** Those of the full table, which a stripped file lacks. */
  public List<Symbol> symbols() {
    List<Symbol> symbols = new ArrayList<>();
    for (int index = 0; index < file.getChar(E_SHNUM); index++) {
      if (header(index).getInt(SH_TYPE) == SHT_SYMTAB) {
        ByteBuffer table = contents(index);
        ByteBuffer names = contents(header(index).getInt(SH_LINK));
        for (int at = 0; at < table.limit(); at += SYMBOL_BYTES) {
          symbols.add(new Symbol(slice(table, at, SYMBOL_BYTES), names));
        }
      }
    }
    return symbols;
  }

  private ByteBuffer header(int index) {
    long size = file.getChar(E_SHENTSIZE);
    return slice(file, file.getLong(E_SHOFF) + index * size, size);
  }

  private ByteBuffer contents(int index) {
    return slice(file, header(index).getLong(SH_OFFSET), header(index).getLong(SH_SIZE));
  }

  private static ByteBuffer slice(ByteBuffer bytes, long start, long length) {
    return bytes
        .slice(Math.clamp(start, -1, Integer.MAX_VALUE), Math.clamp(length, -1, Integer.MAX_VALUE))
        .order(LITTLE_ENDIAN);
  }

  private static String string(ByteBuffer table, int start) {
    int end = start;
    while (table.get(end) != 0) {
      end++;
    }
    return UTF_8.decode(table.slice(start, end - start)).toString();
  }
}
