package cljzig.building.ir;

import cljzig.base.data.Digest;
import cljzig.building.ir.IrGraph.Node;
import cljzig.model.type.Names;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BinaryOperator;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Digests of how a variable's type lies in memory, from the debug information. */
public final class TypeDigests {
  private static final Pattern ERROR_SET = Pattern.compile("error\\{[^}]*}|\\banyerror\\b");
  private static final Pattern IS_ERROR_SET =
      Pattern.compile("\\??(" + ERROR_SET + "|@typeInfo.*\\.error_set)");

  /**
   * A variable's type.
   *
   * @param digest of its own bytes
   * @param others digests by name, of the types that it points to or that its generics were given.
   *     Zig describes only those that a build looks into, so two builds may list different ones
   * @param hasErrors whether any of them can hold an error's number
   */
  public record Type(String digest, SortedMap<String, String> others, boolean hasErrors) {}

  private final Metadata metadata;
  private final UnaryOperator<String> stableName;
  private final BinaryOperator<String> packedFields;
  private @Nullable List<String> composites;

  /**
   * Reads types from a graph.
   *
   * @param stableName takes out of a name of Zig's what differs between builds
   * @param packedFields from a file and a name to the fields of that packed type, which the debug
   *     information leaves out
   */
  public TypeDigests(
      IrGraph graph, UnaryOperator<String> stableName, BinaryOperator<String> packedFields) {
    this.metadata = graph.metadata();
    this.stableName = stableName;
    this.packedFields = packedFields;
  }

  public Type of(Node variable) {
    Walk walk = new Walk();
    String own = walk.layout(metadata.field(variable.declaration(), "type"));
    SortedMap<String, String> others = new TreeMap<>();
    for (String type = walk.wanted.poll(); type != null; type = walk.wanted.poll()) {
      String layout = walk.layout(type);
      if (isComposite(type)) {
        others.putIfAbsent(nameOf(type), new Digest().add(layout).key());
      }
    }
    return new Type(new Digest().add(own).key(), others, walk.hasErrors);
  }

  private String nameOf(String type) {
    return ERROR_SET.matcher(stableName.apply(Metadata.name(type))).replaceAll("error");
  }

  private static boolean isComposite(String type) {
    return type.contains("!DICompositeType(");
  }

  private final class Walk {
    final Deque<String> wanted = new ArrayDeque<>();
    final Set<String> met = new HashSet<>();
    boolean hasErrors;

    String layout(@Nullable String type) {
      if (type == null) {
        return "";
      }
      String name = Metadata.name(type);
      // Zig describes an error set as an enum of all the build's errors, or not at all.
      if (IS_ERROR_SET.matcher(name).matches()) {
        hasErrors = true;
        return name.startsWith("?") ? "?error" : "error";
      }
      String base = metadata.field(type, "baseType");
      if (type.contains("(tag: DW_TAG_pointer_type")) {
        want(base);
        return nameOf(type);
      }
      if (type.contains("(tag: DW_TAG_typedef")) {
        return (name.startsWith("?") ? "?" : "") + layout(base);
      }
      if (type.contains("(tag: DW_TAG_member")) {
        return name + "@" + IrText.digits(type, " offset: ") + ":" + layout(base);
      }
      if (type.contains("!DISubroutineType(")) {
        metadata.items(metadata.field(type, "types")).forEach(this::want);
        return "";
      }
      if (isComposite(type)) {
        return composite(type, name) + layout(base);
      }
      return type.contains("!DIBasicType(") ? nameOf(type) : type.substring(type.indexOf('='));
    }

    private String composite(String type, String name) {
      StringBuilder layout = new StringBuilder("{").append(IrText.digits(type, " size: "));
      // A container keeps its elements behind bare bytes, so only its name tells of them.
      if (name.contains("(")) {
        layout.append(nameOf(type));
        wantArguments(name.substring(name.indexOf('(')));
      }
      List<String> members = metadata.items(metadata.field(type, "elements"));
      members.forEach(member -> layout.append(' ').append(layout(member)));
      String file = metadata.fileOf(metadata.field(type, "scope"));
      if (file != null && isPacked(members)) {
        layout.append(packedFields.apply(file, name));
      }
      return layout.append('}').toString();
    }

    private boolean isPacked(List<String> members) {
      return members.stream().anyMatch(member -> Metadata.name(member).matches("\\.?bits"));
    }

    private void wantArguments(String arguments) {
      if (composites == null) {
        composites = metadata.all("!DICompositeType(");
      }
      for (String type : composites) {
        String name = Metadata.name(type);
        for (int at = name.isEmpty() ? -1 : arguments.indexOf(name, 1);
            at >= 0;
            at = arguments.indexOf(name, at + 1)) {
          if (!continues(arguments, at - 1) && !continues(arguments, at + name.length())) {
            want(type);
          }
        }
      }
    }

    private static boolean continues(String name, int at) {
      return at < name.length()
          && (Names.isIdentifierPart(name.charAt(at)) || name.charAt(at) == '.');
    }

    private void want(@Nullable String type) {
      if (type != null && met.add(type)) {
        wanted.add(type);
      }
    }
  }
}
