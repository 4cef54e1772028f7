package cljzig.base.debug;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The source files that a line table's header lists.
 *
 * @param first the number of the first
 */
record FileTable(List<String> paths, int first) {
  private static final long PATH = 1;
  private static final long DIRECTORY_INDEX = 2;

  static FileTable ofVersion4(Cursor header, String unitDirectory) throws UnreadableException {
    List<String> directories = new ArrayList<>(List.of(unitDirectory));
    for (String name = header.string(); !name.isEmpty(); name = header.string()) {
      directories.add(resolve(unitDirectory, name));
    }
    List<String> paths = new ArrayList<>();
    for (String name = header.string(); !name.isEmpty(); name = header.string()) {
      paths.add(resolve(element(directories, header.uleb128()), name));
      header.uleb128(); // Modification time.
      header.uleb128(); // Length.
    }
    return new FileTable(paths, 1);
  }

  static FileTable ofVersion5(Cursor header, Unit unit) throws UnreadableException {
    List<String> directories = new ArrayList<>();
    for (Entry directory : readEntries(header)) {
      directories.add(resolve(unit.directory(), unit.text(directory.value(PATH))));
    }
    List<String> paths = new ArrayList<>();
    for (Entry file : readEntries(header)) {
      paths.add(
          resolve(element(directories, file.get(DIRECTORY_INDEX)), unit.text(file.value(PATH))));
    }
    return new FileTable(paths, 0);
  }

  String path(long number) throws UnreadableException {
    return element(paths, number - first);
  }

  /** Reads a list that starts with the kind and the form of each field of its entries. */
  private static List<Entry> readEntries(Cursor header) throws UnreadableException {
    int fields = header.u8();
    Cursor format = header.copy();
    for (int i = 0; i < 2 * fields; i++) {
      header.uleb128();
    }
    List<Entry> entries = new ArrayList<>();
    // Each entry takes room, unless the data is damaged.
    for (long left = header.uleb128(); left > 0 && fields > 0 && header.hasMore(); left--) {
      Cursor field = format.copy();
      Map<Long, Value> values = new HashMap<>();
      for (int i = 0; i < fields; i++) {
        values.put(field.uleb128(), Value.read(header, (int) field.uleb128()));
      }
      entries.add(new Entry(0, values));
    }
    return entries;
  }

  private static String resolve(String directory, String name) {
    return name.startsWith("/") || directory.isEmpty() ? name : directory + "/" + name;
  }

  private static String element(List<String> paths, long index) throws UnreadableException {
    if (index < 0 || index >= paths.size()) {
      throw new UnreadableException("Unknown file or directory");
    }
    return paths.get((int) index);
  }
}
