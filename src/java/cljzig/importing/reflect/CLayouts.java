package cljzig.importing.reflect;

import cljzig.importing.reflect.ZigType.Named;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;

/**
 * Has the C compiler check Zig's translation of each struct, which ignores packing and flags such
 * as {@code -fshort-enums} without a word. One that differs becomes opaque.
 */
final class CLayouts {
  private static final String ASSERTION = "_Static_assert(%s == %d, \"layout of %s\");\n";
  private static final Pattern FAILED = Pattern.compile("assertion failed.*layout of ([\\w.]+)");
  private static final Container OPAQUE =
      new Container(
          Container.Kind.OPAQUE,
          List.of(),
          ZigType.Primitive.VOID,
          false,
          0,
          1,
          false,
          false,
          false);

  private CLayouts() {}

  static void check(Probe probe, List<String> headers, Map<Named, Container> containers) {
    Set<String> assertions = new TreeSet<>();
    containers.forEach(
        (type, container) -> {
          String name =
              type.name().replaceFirst("^\\w+\\.", "").replaceFirst("^(struct|union)_", "$1 ");
          if (container.kind() != Container.Kind.OPAQUE) {
            assertions.add(
                ASSERTION.formatted("sizeof(" + name + ")", container.size(), type.name()));
            for (Container.Member field : container.members()) {
              String offset = "__builtin_offsetof(" + name + ", " + field.name() + ")";
              assertions.add(ASSERTION.formatted(offset, field.position(), type.name()));
            }
          }
        });
    // Any other complaint is of a name that only Zig has.
    FAILED
        .matcher(assertions.isEmpty() ? "" : probe.complaints(headers, String.join("", assertions)))
        .results()
        .forEach(failed -> containers.put(new Named(failed.group(1)), OPAQUE));
  }
}
