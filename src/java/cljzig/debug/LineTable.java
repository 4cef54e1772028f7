package cljzig.debug;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A unit's source files, and the line that each of its instructions came from. */
final class LineTable {
  private final List<String> files;
  private final AddressMap<SourceLine> lines = new AddressMap<>();

  LineTable(Cursor section, String unitDirectory) throws UnreadableException {
    Cursor table = section.take(section.u32());
    if (table.u16() != Dwarf.VERSION) {
      throw new UnreadableException("Unknown line table version");
    }
    Cursor header = table.take(table.u32());
    var program = new LineProgram(header);
    files = readFiles(header, readDirectories(header, unitDirectory));
    for (List<LineProgram.Row> sequence : program.run(table)) {
      if (sequence.getFirst().address() != Range.DISCARDED) {
        add(sequence);
      }
    }
  }

  Optional<SourceLine> at(long address) {
    return lines.get(address);
  }

  /** The position in the file with that number, counting from 1. */
  SourceLine position(long file, long line, long column) throws UnreadableException {
    return new SourceLine(element(files, file - 1), (int) line, (int) column);
  }

  private void add(List<LineProgram.Row> sequence) throws UnreadableException {
    for (int i = 0; i + 1 < sequence.size(); i++) {
      LineProgram.Row row = sequence.get(i);
      var range = new Range(row.address(), sequence.get(i + 1).address());
      lines.put(range, position(row.file(), row.line(), row.column()));
    }
  }

  private static List<String> readDirectories(Cursor header, String unitDirectory)
      throws UnreadableException {
    List<String> directories = new ArrayList<>(List.of(unitDirectory));
    for (String name = header.string(); !name.isEmpty(); name = header.string()) {
      directories.add(name);
    }
    return directories;
  }

  private static List<String> readFiles(Cursor header, List<String> directories)
      throws UnreadableException {
    List<String> files = new ArrayList<>();
    for (String name = header.string(); !name.isEmpty(); name = header.string()) {
      files.add(element(directories, header.uleb128()) + "/" + name);
      header.uleb128(); // Modification time.
      header.uleb128(); // Length.
    }
    return files;
  }

  private static String element(List<String> paths, long index) throws UnreadableException {
    if (index < 0 || index >= paths.size()) {
      throw new UnreadableException("Unknown file or directory");
    }
    return paths.get((int) index);
  }
}
