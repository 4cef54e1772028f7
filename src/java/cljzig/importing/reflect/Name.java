package cljzig.importing.reflect;

import cljzig.model.type.Names;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** The name of a declaration, from the root of its file or module: {@code Point.scaledBy}. */
public record Name(List<String> parts) {
  public static final Name ROOT = new Name(List.of());

  public static Name of(String dotted) {
    return new Name(List.of(dotted.split("\\.", -1)));
  }

  public Name child(String part) {
    List<String> longer = new ArrayList<>(parts);
    longer.add(part);
    return new Name(longer);
  }

  public Name parent() {
    return new Name(parts.subList(0, parts.size() - 1));
  }

  public boolean isRoot() {
    return parts.isEmpty();
  }

  public String last() {
    return parts.getLast();
  }

  /** As Zig text, below {@code root}; or at the top level, if that is empty. */
  public String under(String root) {
    StringJoiner text = new StringJoiner(".");
    if (!root.isEmpty()) {
      text.add(root);
    }
    parts.forEach(part -> text.add(Names.identifier(part)));
    return text.toString();
  }

  @Override
  public String toString() {
    return String.join(".", parts);
  }
}
