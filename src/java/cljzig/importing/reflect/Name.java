package cljzig.importing.reflect;

import cljzig.model.type.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * The name of a declaration, from the root of its file or module: {@code Point.scaledBy}.
 *
 * @param inInstance whether its first part is one of the import's {@link Instances}
 */
public record Name(List<String> parts, boolean inInstance) {
  public static final Name ROOT = new Name(List.of(), false);

  public static Name ofInstance(String name) {
    return new Name(List.of(name), true);
  }

  public static Name of(String dotted) {
    return new Name(List.of(dotted.split("\\.", -1)), false);
  }

  public Name child(String part) {
    List<String> longer = new ArrayList<>(parts);
    longer.add(part);
    return new Name(longer, inInstance);
  }

  public Name parent() {
    return new Name(parts.subList(0, parts.size() - 1), inInstance && parts.size() > 1);
  }

  public boolean isRoot() {
    return parts.isEmpty();
  }

  public String last() {
    return parts.getLast();
  }

  /** As Zig text, below {@code root}; or at the top level, if that is empty. */
  public String under(String root) {
    return path(root).stream().map(Names::identifier).collect(Collectors.joining("."));
  }

  /** The same, part by part. */
  public List<String> path(String root) {
    List<String> path = new ArrayList<>(parts);
    if (inInstance) {
      path.set(0, root + "_instance_" + parts.getFirst());
    } else if (!root.isEmpty()) {
      path.addFirst(root);
    }
    return path;
  }

  @Override
  public String toString() {
    return String.join(".", parts);
  }
}
