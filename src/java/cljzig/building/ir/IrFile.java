package cljzig.building.ir;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.OutputStream;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.zip.CRC32;

/**
 * A file of IR. The data of a large constant can be many times the library's size, so it stays on
 * disk, and the text has its checksum between two {@link #GAP}s.
 */
public final class IrFile {
  static final char GAP = '\1';

  private static final int LARGE = 8 << 20;

  /** How much is kept of each end of a large constant's line. */
  private static final int ENDS = 4096;

  private record Span(long start, long length) {}

  private final Path path;
  private final Map<String, Span> gaps = new HashMap<>();
  private final String text;

  public IrFile(Path path) throws IOException {
    this.path = path;
    text = Files.size(path) < LARGE ? Files.readString(path, ISO_8859_1) : readWithGaps();
  }

  public String text() {
    return text;
  }

  /** Writes a changed {@link #text} to another file, with the data back in its gaps. */
  public void write(String changed, Path target) throws IOException {
    try (OutputStream out = Files.newOutputStream(target);
        FileChannel original = FileChannel.open(path)) {
      String[] parts = changed.split(String.valueOf(GAP), -1);
      for (int i = 0; i < parts.length; i++) {
        if (i % 2 == 0) {
          out.write(parts[i].getBytes(ISO_8859_1));
          continue;
        }
        Span span = Objects.requireNonNull(gaps.get(parts[i]));
        for (long done = 0; done < span.length(); ) {
          done +=
              original.transferTo(
                  span.start() + done, span.length() - done, Channels.newChannel(out));
        }
      }
    }
  }

  private String readWithGaps() throws IOException {
    StringBuilder kept = new StringBuilder();
    try (Arena arena = Arena.ofConfined();
        FileChannel channel = FileChannel.open(path)) {
      MemorySegment file = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena);
      long start = 0;
      boolean quoted = false;
      boolean refers = false;
      for (long at = 0; at < file.byteSize(); at++) {
        byte b = file.get(JAVA_BYTE, at);
        quoted ^= b == '"';
        refers |= b == '@' && !quoted && at > start;
        if (b == '\n') {
          MemorySegment line = file.asSlice(start, at + 1 - start);
          kept.append(refers || line.byteSize() < LARGE ? textOf(line) : withGap(line, start));
          start = at + 1;
          quoted = false;
          refers = false;
        }
      }
    }
    return kept.toString();
  }

  private String withGap(MemorySegment line, long start) {
    MemorySegment data = line.asSlice(ENDS, line.byteSize() - 2 * ENDS);
    CRC32 checksum = new CRC32();
    for (long at = 0; at < data.byteSize(); at += LARGE) {
      checksum.update(data.asSlice(at, Math.min(LARGE, data.byteSize() - at)).toArray(JAVA_BYTE));
    }
    String key = data.byteSize() + "-" + checksum.getValue();
    gaps.put(key, new Span(start + ENDS, data.byteSize()));
    return textOf(line.asSlice(0, ENDS))
        + (GAP + key + GAP)
        + textOf(line.asSlice(line.byteSize() - ENDS));
  }

  private static String textOf(MemorySegment bytes) {
    return new String(bytes.toArray(JAVA_BYTE), ISO_8859_1);
  }
}
