package cljzig.base.debug;

/** Finds sections by name in a 64-bit little-endian ELF file. */
final class ElfSections implements Sections {
  private static final long MAGIC = 0x464c457f; // "\x7fELF"
  private static final int ELFCLASS64 = 2;
  private static final int ELFDATA2LSB = 1;

  // Where the fields are: e_* in the file header, sh_* in a section header.
  private static final int E_SHOFF = 40;
  private static final int E_SHENTSIZE = 58;
  private static final int SH_OFFSET = 24;

  private final byte[] file;
  private final long headers;
  private final long headerSize;
  private final int count;
  private final int namesIndex;

  ElfSections(byte[] file) throws UnreadableException {
    Cursor identity = Cursor.at(file, 0);
    if (identity.u32() != MAGIC || identity.u8() != ELFCLASS64 || identity.u8() != ELFDATA2LSB) {
      throw new UnreadableException("Not a 64-bit little-endian ELF file");
    }
    this.file = file;
    headers = Cursor.at(file, E_SHOFF).u64();
    Cursor table = Cursor.at(file, E_SHENTSIZE);
    headerSize = table.u16();
    count = table.u16();
    namesIndex = table.u16();
  }

  @Override
  public byte[] named(String name) throws UnreadableException {
    for (int index = 0; index < count; index++) {
      long nameOffset = header(index).u32();
      if (contents(namesIndex).skip(nameOffset).string().equals(name)) {
        return contents(index).remaining();
      }
    }
    return new byte[0];
  }

  private Cursor header(int index) throws UnreadableException {
    return Cursor.at(file, headers + index * headerSize);
  }

  private Cursor contents(int index) throws UnreadableException {
    Cursor offsetAndSize = header(index).skip(SH_OFFSET);
    return Cursor.at(file, offsetAndSize.u64()).take(offsetAndSize.u64());
  }
}
