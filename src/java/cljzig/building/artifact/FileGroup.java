package cljzig.building.artifact;

import cljzig.model.source.Location;
import cljzig.model.syntax.Fragment;
import cljzig.model.syntax.ZigSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The functions of a library that go in one generated file.
 *
 * @param functions their indexes; one with a body's file comes first, if there is any
 * @param folder where the file goes, which is empty or ends in a slash
 */
record FileGroup(List<Integer> functions, String folder) {
  static List<FileGroup> of(List<ZigFunction> functions) {
    List<List<Integer>> groups = joined(functions);
    List<@Nullable List<String>> folders = new ArrayList<>();
    List<String> common = null;
    for (List<Integer> group : groups) {
      List<String> folder = folderOf(group.stream().map(functions::get).toList());
      folders.add(folder);
      if (folder != null) {
        int up = group.stream().mapToInt(index -> levelsUp(functions.get(index))).max().orElse(0);
        List<String> top = folder.subList(0, Math.max(folder.size() - up, 0));
        common = common == null ? top : commonStart(common, top);
      }
    }
    List<FileGroup> placed = new ArrayList<>();
    for (List<Integer> group : groups) {
      List<String> folder = folders.get(placed.size());
      StringBuilder path = new StringBuilder();
      for (int i = common == null ? 0 : common.size(); folder != null && i < folder.size(); i++) {
        path.append(folder.get(i).replace(':', '_')).append('/');
      }
      placed.add(new FileGroup(group, path.toString()));
    }
    return placed;
  }

  /** A function goes with those that have its body's file, or one of its declarations. */
  private static List<List<Integer>> joined(List<ZigFunction> functions) {
    int[] leaders = new int[functions.size()];
    Map<String, Integer> firstUsers = new HashMap<>();
    for (int i = 0; i < leaders.length; i++) {
      leaders[i] = i;
      for (String tie : tiesOf(functions.get(i))) {
        int one = leaders[i];
        int other = leaders[Objects.requireNonNullElse(firstUsers.putIfAbsent(tie, i), i)];
        for (int j = 0; one != other && j <= i; j++) {
          leaders[j] = leaders[j] == one ? other : leaders[j];
        }
      }
    }
    Map<Integer, List<Integer>> groups = new LinkedHashMap<>();
    for (int i = 0; i < leaders.length; i++) {
      groups.computeIfAbsent(leaders[i], _ -> new ArrayList<>()).add(i);
    }
    for (List<Integer> group : groups.values()) {
      group.sort(Comparator.comparing(index -> functions.get(index).file() == null));
    }
    return List.copyOf(groups.values());
  }

  private static List<String> tiesOf(ZigFunction function) {
    List<String> ties = new ArrayList<>(List.of("/" + function.body().source().origin().home()));
    for (Map.Entry<String, Fragment> text : function.reach().texts().entrySet()) {
      ties.add(text.getKey());
      String home = text.getValue().source().origin().home();
      if (!home.isEmpty()) {
        ties.add("/" + home);
      }
    }
    return ties;
  }

  /** Where the group's relative imports really start, or null if it has no file and none. */
  private static @Nullable List<String> folderOf(List<ZigFunction> group) {
    for (ZigFunction function : group) {
      if (function.file() != null) {
        return above(function.body().source(), 1);
      }
      List<String> paths = new ArrayList<>(function.imports().contents().keySet());
      paths.sort(Comparator.comparing(Location::levelsUp));
      for (String path : paths) {
        ZigSource source = function.imports().source(path);
        if (source != null && !source.origin().home().isEmpty()) {
          int up = Location.levelsUp(path);
          List<String> folder = new ArrayList<>(above(source, path.split("/", -1).length - up));
          // No file tells the names of the folders that the path goes up through.
          folder.addAll(Collections.nCopies(up, "_"));
          return folder;
        }
      }
    }
    return null;
  }

  private static int levelsUp(ZigFunction function) {
    return function.imports().contents().keySet().stream()
        .mapToInt(Location::levelsUp)
        .max()
        .orElse(0);
  }

  private static List<String> above(ZigSource file, int levels) {
    List<String> names =
        Stream.of(file.origin().home().split("[/\\\\]")).filter(name -> !name.isEmpty()).toList();
    return names.subList(0, Math.max(names.size() - levels, 0));
  }

  private static List<String> commonStart(List<String> one, List<String> other) {
    int length = 0;
    while (length < Math.min(one.size(), other.size())
        && one.get(length).equals(other.get(length))) {
      length++;
    }
    return one.subList(0, length);
  }
}
