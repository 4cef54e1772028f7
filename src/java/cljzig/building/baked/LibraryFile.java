package cljzig.building.baked;

import cljzig.base.data.Digest;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The bytes of a shared library, in the object format of its system. */
@SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole array.
public sealed interface LibraryFile permits LibraryFile.Elf, LibraryFile.Pe, MachOFile {
  static LibraryFile of(byte[] bytes) {
    ByteBuffer file = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    int magic = bytes.length < Integer.BYTES ? 0 : file.getInt(0);
    if (magic == MachOFile.MAGIC) {
      return new MachOFile(file);
    }
    return (short) magic == Pe.MAGIC ? new Pe(file) : new Elf(file);
  }

  /** Of all that signing leaves as it is. */
  String digest();

  /** Whether that was the digest of the whole file before any signing, as formats 1 and 2 have. */
  default boolean hadDigest(String digest) {
    return digest().equals(digest);
  }

  /** The parts that hold instructions. */
  List<ByteBuffer> code();

  /** Nothing signs these. */
  record Elf(ByteBuffer file) implements LibraryFile {
    private static final int PT_LOAD = 1;
    private static final int PF_X = 1;

    @Override
    public String digest() {
      return Digest.ofBytes(file.array());
    }

    @Override
    public List<ByteBuffer> code() {
      List<ByteBuffer> code = new ArrayList<>();
      for (int i = 0; i < file.getChar(0x38); i++) {
        int segment = (int) file.getLong(0x20) + i * file.getChar(0x36);
        if (file.getInt(segment) == PT_LOAD && (file.getInt(segment + 4) & PF_X) != 0) {
          code.add(file.slice((int) file.getLong(segment + 8), (int) file.getLong(segment + 32)));
        }
      }
      return code;
    }
  }

  /** Authenticode appends its certificates, and sets two fields that the linker left zero. */
  record Pe(ByteBuffer file) implements LibraryFile {
    private static final short MAGIC = 0x5a4d;
    private static final int CHECKSUM = 24 + 64;
    private static final int CERTIFICATES = 24 + 144;
    private static final int SCN_MEM_EXECUTE = 0x20000000;

    @Override
    public String digest() {
      try {
        int certificates = file.getInt(header() + CERTIFICATES);
        if (certificates > 0 && certificates < file.limit()) {
          ByteBuffer unsigned = ByteBuffer.wrap(Arrays.copyOf(file.array(), certificates));
          unsigned.putInt(header() + CHECKSUM, 0).putLong(header() + CERTIFICATES, 0);
          return Digest.ofBytes(unsigned.array());
        }
      } catch (IndexOutOfBoundsException _) {
        // It is damaged, which the digest of the whole will show.
      }
      return Digest.ofBytes(file.array());
    }

    @Override
    public List<ByteBuffer> code() {
      List<ByteBuffer> code = new ArrayList<>();
      for (int i = 0; i < file.getChar(header() + 6); i++) {
        int section = header() + 24 + file.getChar(header() + 20) + 40 * i;
        if ((file.getInt(section + 36) & SCN_MEM_EXECUTE) != 0) {
          code.add(file.slice(file.getInt(section + 20), file.getInt(section + 16)));
        }
      }
      return code;
    }

    private int header() {
      return file.getInt(0x3c);
    }
  }
}
