package cljzig.building.baked;

import cljzig.building.artifact.Library;
import cljzig.building.artifact.SharedGlobals;
import cljzig.building.artifact.ZigFunction;
import cljzig.building.cache.FileNames;
import cljzig.building.compiler.Target;
import cljzig.model.signature.Effect;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;

/**
 * What is baked for one namespace, as the resource {@code clj-zig/baked/<ns>.edn}. {@link
 * IndexText} reads and writes it.
 */
public record BakedIndex(List<Function> functions) {
  public static final String LIBRARIES = "clj-zig/native";

  /**
   * One arity or comptime instance.
   *
   * @param contract a digest of the forms that define it
   * @param inputs a digest of each thing that those forms lead to, by kind and name
   * @param exports by target id
   */
  public record Function(
      String name,
      String contract,
      SortedMap<String, String> inputs,
      SortedMap<String, Export> exports) {
    public boolean isSameSourceAs(Function other) {
      return name.equals(other.name)
          && contract.equals(other.contract)
          && inputs.equals(other.inputs);
    }
  }

  /**
   * A function in a library.
   *
   * @param suffix what its symbol has after the function's own, to tell it from other arities
   */
  public record Export(File library, String suffix, Set<Effect> effects) {
    public Library.Export of(ZigFunction function) {
      return new Library.Export(
          function, 0, function.spec().symbol() + suffix, SharedGlobals.UNKNOWN, effects);
    }
  }

  /** A library. {@code errors} are in the order of their numbers, if it has handles. */
  public record File(String resource, String digest, List<String> errors) {}

  public static String resource(String namespace) {
    return "clj-zig/baked/" + FileNames.unique(namespace) + ".edn";
  }

  public static String resource(Target target, String namespace, String key) {
    String stem = FileNames.readable(namespace) + "-" + key;
    return folder(target.id(), namespace) + "/" + stem + "/lib" + stem + "." + target.extension();
  }

  /** The resource folder of a namespace's libraries for one target. */
  public static String folder(String target, String namespace) {
    return LIBRARIES + "/" + target + "/" + FileNames.unique(namespace);
  }

  public static boolean isSafeTargetId(String id) {
    return FileNames.unique(id).equals(id);
  }
}
