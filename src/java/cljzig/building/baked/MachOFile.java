package cljzig.building.baked;

import cljzig.base.data.Digest;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/**
 * A dylib. Signing puts a signature at its end, in place of any other, and changes the load
 * commands that give the extent of that end.
 */
@SuppressWarnings("ByteBufferBackingArray") // The buffer wraps a whole array.
record MachOFile(ByteBuffer file) implements LibraryFile {
  static final int MAGIC = 0xfeedfacf;

  private static final int HEADER = 32;
  private static final int LC_SYMTAB = 0x2;
  private static final int LC_SEGMENT_64 = 0x19;
  private static final int LC_CODE_SIGNATURE = 0x1d;
  private static final int S_ATTR_PURE_INSTRUCTIONS = 0x80000000;
  private static final int CODE_DIRECTORY = 0xfade0c02;
  private static final int CS_HASHTYPE_SHA256 = 2;

  @Override
  public String digest() {
    try {
      // The header's first half says what the file is, and its second counts the commands.
      Digest digest = new Digest().add(bytes(0, HEADER / 2));
      for (int command : commands()) {
        int kind = file.getInt(command);
        if (kind != LC_CODE_SIGNATURE && kind != LC_SYMTAB && !isLinkEdit(command)) {
          digest.add(bytes(command, command + file.getInt(command + 4)));
        }
      }
      // Zeros pad the commands, and align the signature.
      int start = HEADER + file.getInt(20);
      int end = signature();
      while (file.get(start) == 0) {
        start++;
      }
      while (file.get(end - 1) == 0) {
        end--;
      }
      return digest.add(start + " " + end).add(bytes(start, end)).key();
    } catch (IndexOutOfBoundsException _) {
      return Digest.ofBytes(file.array());
    }
  }

  /** Signing cannot be undone, but a signature has a digest of each page that it covers. */
  @Override
  public boolean hadDigest(String digest) {
    try {
      return Digest.ofBytes(file.array()).equals(digest)
          || (hadRoomToSign() && matchesItsSignature());
    } catch (IndexOutOfBoundsException | NoSuchAlgorithmException _) {
      return false;
    }
  }

  @Override
  public List<ByteBuffer> code() {
    return codeSections().stream()
        .map(section -> file.slice(file.getInt(section + 48), (int) file.getLong(section + 40)))
        .toList();
  }

  /** Without room for its load command, a signer overwrites the first instructions. */
  private boolean hadRoomToSign() {
    return codeSections().stream()
        .allMatch(section -> file.getInt(section + 48) >= HEADER + file.getInt(20));
  }

  private List<Integer> codeSections() {
    List<Integer> code = new ArrayList<>();
    for (int command : commands()) {
      for (int i = 0; file.getInt(command) == LC_SEGMENT_64 && i < file.getInt(command + 64); i++) {
        int section = command + 72 + 80 * i;
        if ((file.getInt(section + 64) & S_ATTR_PURE_INSTRUCTIONS) != 0) {
          code.add(section);
        }
      }
    }
    return code;
  }

  private boolean matchesItsSignature() throws NoSuchAlgorithmException {
    int end = signature();
    // Unlike the rest of the file, it is big-endian.
    ByteBuffer blobs = file.slice(end, file.limit() - end);
    for (int i = 0; i < blobs.getInt(8); i++) {
      int directory = blobs.getInt(16 + 8 * i);
      if (blobs.getInt(directory) == CODE_DIRECTORY
          && blobs.get(directory + 37) == CS_HASHTYPE_SHA256) {
        int page = 1 << blobs.get(directory + 39);
        int hash = end + directory + blobs.getInt(directory + 16);
        for (int at = 0; at < end; at += page, hash += 32) {
          byte[] content = bytes(at, Math.min(at + page, end));
          if (!Arrays.equals(
              MessageDigest.getInstance("SHA-256").digest(content), bytes(hash, hash + 32))) {
            return false;
          }
        }
        return true;
      }
    }
    return false;
  }

  /** Where it starts, or the end of a file that has none. */
  private int signature() {
    for (int command : commands()) {
      if (file.getInt(command) == LC_CODE_SIGNATURE) {
        int start = file.getInt(command + 8);
        return Objects.checkFromIndexSize(start, file.getInt(command + 12), file.limit());
      }
    }
    return file.limit();
  }

  private List<Integer> commands() {
    List<Integer> commands = new ArrayList<>();
    for (int at = HEADER; at < HEADER + file.getInt(20); at += Math.max(file.getInt(at + 4), 8)) {
      commands.add(at);
    }
    return commands;
  }

  private boolean isLinkEdit(int command) {
    return file.getInt(command) == LC_SEGMENT_64
        && new String(bytes(command + 8, command + 24), StandardCharsets.ISO_8859_1)
            .startsWith("__LINKEDIT\0");
  }

  private byte[] bytes(int start, int end) {
    Objects.checkFromToIndex(start, end, file.limit());
    return Arrays.copyOfRange(file.array(), start, end);
  }
}
