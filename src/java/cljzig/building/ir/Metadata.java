package cljzig.building.ir;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The numbered nodes at the end of the IR, which are its debug information. Each is one line. */
final class Metadata {
  private final String ir;

  /** Where each starts, by its number. Zero for none. */
  private int[] starts = new int[1024];

  Metadata(String ir) {
    this.ir = ir;
  }

  void add(int start) {
    int id = Integer.parseInt(ir, start + 1, ir.indexOf(' ', start), 10);
    starts = id < starts.length ? starts : Arrays.copyOf(starts, 2 * id);
    starts[id] = start;
  }

  /** Empty if it has none. */
  static String name(String node) {
    return IrText.quoted(node, "name: \"");
  }

  /** The node that is attached to a global or a function, given its first line. */
  @Nullable String attachedTo(String line) {
    return get(IrText.number(line, "!dbg !"));
  }

  /** The node that a field of another refers to. */
  @Nullable String field(@Nullable String node, String key) {
    if (node == null) {
      return null;
    }
    int id = IrText.number(node, " " + key + ": !");
    return get(id >= 0 ? id : IrText.number(node, "(" + key + ": !"));
  }

  List<String> items(@Nullable String list) {
    List<String> items = new ArrayList<>();
    if (list != null) {
      for (String item : IrText.elementsOf(list.substring(list.indexOf('{')))) {
        String node = get(IrText.number(item, "!"));
        if (node != null) {
          items.add(node);
        }
      }
    }
    return items;
  }

  boolean holdsPointer(String type) {
    String base = field(type, "baseType");
    return type.contains("(tag: DW_TAG_pointer_type")
        || (base != null && holdsPointer(base))
        || items(field(type, "elements")).stream().anyMatch(this::holdsPointer);
  }

  /** The path of a file's node, with forward slashes. */
  @Nullable String fileOf(@Nullable String node) {
    if (node == null || !node.contains("!DIFile(")) {
      return null;
    }
    String path = IrText.quoted(node, "directory: \"") + "/" + IrText.quoted(node, "filename: \"");
    return path.replace('\\', '/');
  }

  /** Those whose value starts with {@code opening}. */
  List<String> all(String opening) {
    List<String> found = new ArrayList<>();
    for (int start : starts) {
      if (start != 0 && ir.startsWith(opening, ir.indexOf('=', start) + "= ".length())) {
        found.add(IrText.lineAt(ir, start));
      }
    }
    return found;
  }

  @Nullable String get(int id) {
    return id < 0 || id >= starts.length || starts[id] == 0 ? null : IrText.lineAt(ir, starts[id]);
  }
}
